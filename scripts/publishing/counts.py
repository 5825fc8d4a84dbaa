"""Usage: counts.py FOLDER X

Brings prime-counts.csv in a folder of results up to date: it gets π(x) at the integers nearest to the two witnesses of
each row that ends by X. Values that it has are kept, and the others come from the program primecount.
"""

import json
import subprocess
import sys
from decimal import Decimal, InvalidOperation
from pathlib import Path


def witnesses(certificate: Path) -> list[tuple[int, int]]:
    """The end of a row and the place of a witness, by rows and with the lower side first."""
    found = []
    for entry in json.loads(certificate.read_text())["tasks"]:
        band = entry["task"].get("band")
        if band and band["from"] == 0 and entry["outcome"]:
            for row, sides in zip(band["rows"], entry["outcome"]["band"]["rows"], strict=True):
                found += [(int(row["to"]), round(Decimal(side["witness"]["y"]).exp())) for side in sides]
    return sorted(found, key=lambda witness: witness[0])


def update(folder: Path, end: Decimal) -> None:
    path, wanted = folder / "prime-counts.csv", witnesses(folder / "certificate.json")
    counts = {int(x): int(count) for x, count in (line.split(",") for line in path.read_text().split()[1:])}
    for row_end, place in wanted:
        if row_end <= end and place not in counts:
            counts[place] = int(subprocess.run(["primecount", str(place)], stdout=subprocess.PIPE, check=True).stdout)
            # At once, since a value can take many minutes.
            path.write_text("x,pi\n" + "".join(f"{x},{counts[x]}\n" for _, x in wanted if x in counts))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    try:
        update(Path(sys.argv[1]), Decimal(sys.argv[2]))
    except InvalidOperation:
        sys.exit(f"X must be a number, and not {sys.argv[2]}")
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(str(error))
