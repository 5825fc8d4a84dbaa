"""What the program says of a certificate."""

import json
import subprocess
from decimal import Decimal
from pathlib import Path
from typing import Any


class Results:
    """Numbers are kept as the decimals that the program printed, since those are rounded to stay true."""

    def __init__(self, program: str, folder: Path) -> None:
        self.program, self.folder, self.path = program, folder, str(folder / "certificate.json")
        self.verdict = self.ask("verify", self.path)
        self.table = self.ask("table", self.path, "--digits", "4")
        certificate = json.loads(Path(self.path).read_text())
        self.finished = [entry for entry in certificate["tasks"] if entry["outcome"]]
        for reliance in certificate["relies_on"]:
            if reliance["kind"] == "assumption" and reliance["name"] != "arithmetic":
                raise ValueError(f"the paper does not make the assumption {reliance['name']}")
        if any(entry["task"]["band"]["from"] > 0 for entry in self.finished if "band" in entry["task"]):
            raise ValueError("the paper does not cover higher bands with weights")
        further = self.ask("table", self.path, "--digits", "5")["further_statements"]
        self.further = {statement["name"]: statement for statement in further}
        if not self.further.get("theta_relative", {}).get("proved"):
            raise ValueError(f"{self.path} does not bound θ for all x from 2 on")

    def run(self, *arguments: str) -> str:
        return subprocess.run([self.program, *arguments], capture_output=True, text=True, check=True).stdout

    def ask(self, *arguments: str) -> Any:
        return json.loads(self.run(*arguments, "--format", "json"), parse_float=Decimal)

    def bounds(self, question: str) -> list[Any]:
        """The best answer, and the self-contained one."""
        asked = ["bound", *question.split(), "--certificate", self.path]
        return [self.ask(*asked), self.ask(*asked, "--self-contained")]

    def zeros(self) -> int:
        """N at the height that the certificate reaches, where a task ends."""
        for entry in self.finished:
            for kind, task in entry["task"].items():
                if kind != "sieve" and task["to"] == self.verdict["height"]:
                    outcome = entry["outcome"][kind]
                    return int(outcome["zeros_through"] if kind == "band" else outcome["counts"][-1])
        raise ValueError(f"no task of {self.path} ends at its height")

    def pairs(self) -> list[Any]:
        """The statements with an ε and a C, each once."""
        found = {(it["sharpest"], it["constant"]): it for it in self.further.values() if "constant" in it}
        return [found[pair] for pair in sorted(found, key=lambda pair: pair[::-1])]
