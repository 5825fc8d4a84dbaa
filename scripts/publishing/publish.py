"""Usage: publish.py PROGRAM FOLDER

Writes anew all that follows from the certificate in a folder of results: the exports, the pictures, the tables in its
two pages, and the numbers in the paper. Other people's figures are taken from those tables, and stay as they are.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import comparisons
import paper
import tables
from results import Results

EXPORTS = {"table.csv": "csv", "Bounds.lean": "lean", "slices.json": "slices"}


def plot(results: Results, options: str, label: str, overlay: list[str]) -> str:
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as file:
        print(*overlay, sep="\n", file=file, flush=True)
        return results.run("plot", results.path, *options.split(), "--overlay", file.name, "--overlay-label", label)


def publish(program: str, folder: Path) -> None:
    results, page = Results(program, folder), tables.Page((folder / "README.md").read_text())
    tables.fill(page, results)
    beside = tables.Page((folder / "comparisons.md").read_text())
    comparisons.fill(beside, results)
    rows = [(tables.point(line[0]), line[1], line[-1]) for line in page.table(tables.PSI)]
    papers = ["from,to,lower,upper", *(f"{x},{2 * x},{lower},{upper}".replace("−", "-") for x, lower, upper in rows)]
    theirs = ["log_x_from,lower,upper", *(f"{line[0]},{line[1]},{line[3]}" for line in page.table(tables.THETA))]
    # The picture ends with the row in which π(x) < li(x) does.
    proved_to = next(int(it["to"]) for it in results.table["statements"] if it["name"] == "pi_positive")
    end = min(int(row["to"]) for row in results.table["rows"] if int(row["to"]) >= proved_to)
    files = {name: results.run("table", results.path, "--format", form) for name, form in EXPORTS.items()} | {
        "envelope.svg": plot(results, f"--from {rows[0][0]} --to {end}", "Büthe (2018), Table 1", papers),
        "relative.svg": plot(results, "--relative theta", "Broadbent and others (2021)", theirs),
        "paper/numbers.tex": paper.numbers(results, page),
        "README.md": page.text(),
        "comparisons.md": beside.text(),
        "statements.json": results.run("results", "--certificate", results.path, "--format", "json"),
    }
    for name, text in files.items():
        (folder / name).write_text(text)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    try:
        publish(sys.argv[1], Path(sys.argv[2]))
    except subprocess.CalledProcessError as error:
        sys.exit(f"Nothing was written, since {' '.join(error.cmd)} failed:\n{error.stderr}")
    except (OSError, ValueError) as error:
        sys.exit(str(error))
