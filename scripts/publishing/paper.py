"""The paper's numbers, as macros for LaTeX."""

import math

import tables
from results import Results

INEQUALITIES = [
    r"|x - \psi(x)| \le C\sqrt{x}",
    r"x - \vartheta(x) \le C\sqrt{x}",
    r"x - \vartheta(x) \ge C\sqrt{x}",
    r"|\li(x) - \pi^*(x)| \le C\sqrt{x}/\log x",
    r"\li(x) - \pi(x) \le C\,(1 + 2/\log x + 10/\log^2x)\sqrt{x}/\log x",
    r"\li(x) - \pi(x) \ge C\sqrt{x}/\log x",
]


def number(decimal: str) -> str:
    digits, _, power = decimal.partition("e")
    return digits if not power else f"10^{{{power}}}" if digits == "1" else rf"{digits}\cdot10^{{{power}}}"


def whole(count: int) -> str:
    short = tables.end(str(count))
    return number(short) if tables.point(short) == count else f"{count:,}".replace(",", r"\,")


def lines(table: list[list[str]]) -> str:
    return "%\n" + "".join(" & ".join(cells) + " \\\\\n" for cells in table)


def comparison(table: list[list[str]]) -> str:
    return lines([[*(f"${number(cell)}$" for cell in line[:-1]), line[-1].lower()] for line in table])


def cost(results: Results) -> str:
    cost = results.verdict["cost"]
    if not cost or not cost["peak_memory"] or cost["tasks"] < len(results.finished):
        return ""
    hours, audits, gigabytes = cost["core_hours"], cost["audit_core_hours"], math.ceil(cost["peak_memory"] / 1e8) / 10
    return f"The tasks took {hours:.1f} core-hours and the audits {audits:.1f}, each in at most {gigabytes:.1f}~GB."


def numbers(results: Results, page: tables.Page) -> str:
    analytic = [row for row in results.table["rows"] if row["method"] == "analytic"]
    statements, pairs = page.table(tables.STATEMENTS), page.table(tables.PAIRS)
    last_count = int((results.folder / "prime-counts.csv").read_text().split()[-1].split(",")[0])
    switches = {
        "Unfinished": any("height_reached" in row for row in analytic),
        "ThetaAlone": results.further["theta_relative"]["self_contained"],
    }
    macros = {
        "Height": whole(results.verdict["height"]),
        "Zeros": whole(results.zeros()),
        "ThetaEpsilon": number(f"{results.further['theta_relative']['sharpest']:e}"),
        "ThetaEpsilonAlone": number(f"{results.further['theta_relative_self_contained']['sharpest']:e}"),
        "SkewesBound": number(statements[-1][3]),
        "SixStatements": lines(
            [[formula, *map(number, line[1:4])] for formula, line in zip(INEQUALITIES, statements, strict=True)]
        ),
        "PairsFrom": pairs[0][2],
        "Pairs": lines([[number(slope), constant, rf"\text{{{own.lower()}}}"] for slope, constant, _, own in pairs]),
        "ThetaTable": comparison(page.table(tables.THETA)),
        "PsiTable": comparison(page.table(tables.BESIDE)),
        "SieveEnd": number(tables.end(analytic[0]["from"])),
        "RowsEnd": number(tables.end(analytic[-1]["to"])),
        "Rows": len(analytic),
        "Tasks": len(results.finished),
        "Audited": len(results.verdict["audited"]),
        "Cost": cost(results),
        "CountsEnd": number(tables.end(next(row["to"] for row in analytic if int(row["to"]) >= last_count))),
    }
    return (
        "% Written from the certificate by `make results`.\n"
        + "".join(f"\\newcommand{{\\{name}}}{{{value}}}\n" for name, value in macros.items())
        + "".join(f"\\newif\\if{name}\\{name}{str(is_on).lower()}\n" for name, is_on in switches.items())
    )
