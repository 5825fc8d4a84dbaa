"""The tables of results/comparisons.md."""

from decimal import Decimal
from typing import Any

from results import Results
from tables import Page

POWERS = "## Broadbent and others"
DUSART = "## Dusart"
OTHERS = ["## Other bounds", "### At one x"]

# No row reaches this far, so a bound from here on owes nothing to our zeros.
FAR = "e^100"


def ask(results: Results, question: str) -> Any:
    return results.ask("bound", *question.split(), "--certificate", results.path, "--digits", "5")


def sharper(ours: Decimal, theirs: Decimal) -> str:
    """Figures that are within 0.05 % of each other count as equal."""
    return "Equal" if abs(ours / theirs - 1) < Decimal("0.0005") else "Ours" if ours < theirs else "Theirs"


def mark(eta: Decimal, far: Decimal) -> str:
    return " †" if eta <= far else ""


def power_lines(results: Results, lines: list[list[str]]) -> list[list[str]]:
    starts = " ".join(f"--from e^{line[0]}" for line in lines)
    better: list[list[str]] = [[] for _ in lines]
    for power in range(1, 6):
        *answers, far = ask(results, f"theta {starts} --from {FAR} --to e^25000 --log-power {power}")
        for line, answer, powers in zip(lines, answers, better, strict=True):
            theirs, eta = line[power].split(";")[0], Decimal(answer["eta"])
            line[power] = f"{theirs}; {eta:.4e}{mark(eta, far['eta'])}".replace("e+", "e")
            powers += [str(power)] * (eta < Decimal(theirs))
    return [[*line[:-1], ", ".join(powers) or "None"] for line, powers in zip(lines, better, strict=True)]


def dusart_line(results: Results, line: list[str]) -> list[str]:
    start = ask(results, f"theta --log-power {line[0]} --eta {line[1]}")["from"]
    ours, his = int(start), max(int(line[2]), 2)
    return [*line[:3], start, "Equal" if ours == his else "Ours" if ours < his else "His"]


def other_line(results: Results, line: list[str]) -> list[str]:
    question = line[2].strip("`")
    if "--log-power" in question:
        answer, far = ask(results, f"{question} --from {FAR}")
        ours, note = Decimal(answer["eta"]), mark(answer["eta"], far["eta"])
    else:
        remainder = ask(results, question)["remainder"]
        ours, note = Decimal(max(-remainder["lower"], remainder["upper"])), ""
    return [*line[:4], f"{ours}{note}".replace("E", "e"), sharper(ours, Decimal(line[3]))]


def fill(page: Page, results: Results) -> None:
    page.replace(POWERS, power_lines(results, page.table(POWERS)))
    page.replace(DUSART, [dusart_line(results, line) for line in page.table(DUSART)])
    for heading in OTHERS:
        page.replace(heading, [other_line(results, line) for line in page.table(heading)])
