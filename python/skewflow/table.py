"""CSV files as columns of numbers."""

from __future__ import annotations

import csv
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .errors import ResultError

Array = NDArray[np.float64]
Table = dict[str, Array]


def read_table(path: str | Path, *, growing: bool = False) -> Table:
    """The columns of a CSV file by name. Lines that start with # are skipped; an empty entry is NaN.

    A `growing` file may be in the middle of a row, so text after its last line break is left out.
    """
    try:
        text = Path(path).read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise ResultError(f"cannot read {path}: {error}") from error
    if growing:
        text = text.rpartition("\n")[0]
    lines = [(n, line) for n, line in enumerate(text.splitlines(), 1) if line.strip() and not line.startswith("#")]
    if not lines:
        raise ResultError(f"{path} has no header line")
    names = [name.strip() for name in next(csv.reader([lines[0][1]]))]
    rows = []
    for number, line in lines[1:]:
        try:
            rows.append(_numbers(line, len(names)))
        except ValueError as error:
            raise ResultError(f"{path}:{number}: {error}") from error
    return dict(zip(names, np.array(rows, dtype=float).reshape(-1, len(names)).T))


def _numbers(line: str, count: int) -> list[float]:
    entries = line.split(",")
    if len(entries) != count:
        raise ValueError(f"{len(entries)} entries under {count} column names")
    return [float(entry.strip(' "') or "nan") for entry in entries]
