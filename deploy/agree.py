"""Check that the numbers in two folders of results agree to 1e-9.

The difference is relative for numbers above 1, and absolute below. Two things
in a least-squares fit depend on rounding, and are left out: the number of
models that it tried, and groups whose parameters it reports as not resolved.
Usage: agree.py FOLDER FOLDER
"""

import csv
import json
import sys
from collections.abc import Iterator
from pathlib import Path

TOLERANCE = 1e-9


def leaves(where: str, node: object) -> Iterator[tuple[str, float]]:
    """Yield each number in a JSON value, with its place."""
    if isinstance(node, dict):
        for key, child in node.items():
            yield from leaves(f"{where} {key}", child)
    elif isinstance(node, list):
        for index, child in enumerate(node):
            yield from leaves(f"{where}[{index}]", child)
    elif isinstance(node, (int, float)):
        yield where, node


def numbers(folder: Path) -> dict[str, float]:
    """Return the numbers of every summary and table, by their place."""
    found: dict[str, float] = {}
    for path in folder.rglob("summary.json"):
        name = str(path.relative_to(folder))
        summary = json.loads(path.read_bytes())
        if summary["method"] == "fit":
            del summary["models"], summary["rejected"]
            summary.get("groups", {}).pop("across", None)  # pools them all
        found.update(leaves(name, summary))
    for path in folder.rglob("*.csv"):
        name = str(path.relative_to(folder))
        with path.open(encoding="utf-8", newline="") as file:
            for line, row in enumerate(csv.DictReader(file), 2):
                if any("do not resolve" in cell for cell in row.values()):
                    continue
                for column, cell in row.items():
                    try:
                        found[f"{name}:{line} {column}"] = float(cell)
                    except ValueError:
                        pass
    return found


def main(one: str, other: str) -> int:
    """Print the largest difference, and return the exit code."""
    a, b = numbers(Path(one)), numbers(Path(other))
    if not a or a.keys() != b.keys():
        print("only one folder has", sorted(a.keys() ^ b.keys())[:5])
        return 1
    gaps = {k: abs(a[k] - b[k]) / max(1, abs(a[k])) for k in a}
    beyond = [k for k in gaps if not gaps[k] <= TOLERANCE]
    worst = max(gaps, key=gaps.__getitem__)
    print(f"{len(beyond)} of {len(a)} numbers differ by over {TOLERANCE};"
          f" the most is {gaps[worst]:.1e}, in {worst}")
    return 1 if beyond else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
