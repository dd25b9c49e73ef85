"""Checks that includes go one way: a folder may include only itself and those before it in ORDER.

Usage: includes.py FILE...   with paths from the project's root
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ORDER = [
    "kernels",
    "base",
    "parallel",
    "case",
    "grid",
    "sampling",
    "layout",
    "halo",
    "linear",
    "flow",
    "output",
    "run",
    "bench",
    "skewflow",
    "library",
    "cli",
    "python",
]


def folder_of(path: Path) -> str:
    return path.parts[1] if path.parts[0] in ("src", "include") else path.parts[0]


def faults_of(path: Path) -> Iterator[str]:
    folder = folder_of(path)
    if folder not in ORDER:
        yield f"{path}: the folder '{folder}' has no place in the order of scripts/lib/includes.py"
        return
    allowed = ORDER[: ORDER.index(folder) + 1]
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        included = re.match(r'\s*#\s*include\s*"([^"]*)"', line)
        if included and included[1].partition("/")[0] not in allowed:
            yield f"{path}:{number}: '{folder}' may not include \"{included[1]}\", which comes after it"


def main(names: list[str]) -> int:
    paths = [path for path in map(Path, names) if path.parts[0] in ("src", "include", "kernels")]
    faults = [fault for path in paths for fault in faults_of(path)]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
