"""The tables of results/README.md."""

import math
from decimal import Decimal

from results import Results

STATEMENTS = "## The statements"
THETA = "### θ beside Broadbent and others"
PAIRS = "### ψ with two terms"
BESIDE = "### ψ beside Chirre and Helfgott"
PSI = "## Table 1"
PI_STAR = "## Table 2"


class Page:
    """Markdown, in which a table is found by the heading before it."""

    def __init__(self, text: str) -> None:
        self.lines = text.splitlines()

    def _body(self, heading: str) -> slice:
        in_table = [line.startswith("|") for line in self.lines] + [False]
        start = in_table.index(True, self.lines.index(heading))
        return slice(start + 2, in_table.index(False, start))

    def table(self, heading: str) -> list[list[str]]:
        return [line[2:-2].split(" | ") for line in self.lines[self._body(heading)]]

    def replace(self, heading: str, table: list[list[str]]) -> None:
        self.lines[self._body(heading)] = [f"| {' | '.join(cells)} |" for cells in table]

    def text(self) -> str:
        return "\n".join(self.lines) + "\n"


def point(cell: str) -> int:
    return int(Decimal(cell))


def fixed(number: Decimal) -> str:
    """For one with at most four decimals."""
    return f"{number:.4f}".replace("-", "−")


def end(x: str) -> str:
    """The end of a range, cut to four digits."""
    return f"{Decimal(x[:4].ljust(len(x), '0')).normalize():e}".replace("+", "")


def sharper(*ours_are: bool) -> str:
    return "Ours" if all(ours_are) else "Each on one side" if any(ours_are) else "Theirs"


def theta_line(results: Results, line: list[str]) -> list[str]:
    best, alone = (answer["relative"] for answer in results.bounds(f"theta --from e^{line[0]} --digits 5"))
    lower, upper = -best["lower"], best["upper"]
    verdict = sharper(lower < Decimal(line[1]), upper < Decimal(line[3]))
    return [line[0], line[1], f"{lower:.4e}", line[3], f"{upper:.4e}", f"{alone['upper']:.4e}", verdict]


def chirre_helfgott(x: int) -> float:
    """Their bound on |ψ(x) − x|/√x by Corollary 1.2, at about the best height."""

    def at(height: float) -> float:
        log = math.log(height / math.tau)
        return math.pi * math.sqrt(x) / (height - 1) + log**2 / math.tau - log / (3 * math.tau)

    return min(at(min(1e7 * 1.001**step, 3e12)) for step in range(13_000))


def psi_line(results: Results, to: str) -> list[str]:
    answers = results.bounds(f"psi --from 11 --to {to} --digits 2")
    best, alone = (max(-answer["remainder"]["lower"], answer["remainder"]["upper"]) for answer in answers)
    theirs = math.ceil(100 * chirre_helfgott(point(to))) / 100
    return [to, f"{theirs:.2f}", f"{best:.2f}", f"{alone:.2f}", sharper(best < theirs)]


def fill(page: Page, results: Results) -> None:
    rows = {(int(row["from"]), int(row["to"])): row for row in results.table["rows"]}
    brackets = [
        (PSI, "psi", ["lower", "min_at_most", "max_at_least", "upper"]),
        (PI_STAR, "pi_star", ["lower", "upper"]),
    ]
    for heading, function, names in brackets:
        lines = page.table(heading)
        for line in lines:
            bounds = rows.get((point(line[0]), 2 * point(line[0])), {}).get(function)
            if not bounds:
                raise ValueError(f"the certificate does not bound {function} on the row from {line[0]}")
            line[2:-1] = [fixed(bounds[name]) for name in names]
        page.replace(heading, lines)

    lines = page.table(STATEMENTS)
    for line, statement in zip(lines, results.table["statements"], strict=True):
        if not statement["proved"]:
            raise ValueError(f"the certificate does not prove the statement {statement['name']}")
        line[1:4] = fixed(statement["sharpest"]), statement["from"], end(statement["to"])
    page.replace(STATEMENTS, lines)

    page.replace(THETA, [theta_line(results, line) for line in page.table(THETA)])
    page.replace(BESIDE, [psi_line(results, line[0]) for line in page.table(BESIDE)])
    pairs = [
        [f"{it['sharpest']:.4e}", str(it["constant"]), it["from"], "Yes" if it["self_contained"] else "No"]
        for it in results.pairs()
    ]
    page.replace(PAIRS, pairs)
