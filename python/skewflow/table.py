"""CSV files as columns of numbers."""

from __future__ import annotations

import csv
from collections.abc import Container, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .errors import ResultError

Array = NDArray[np.float64]
Table = dict[str, Array]

_BATCH_ROWS = 20_000


def read_table(path: str | Path, *, growing: bool = False) -> Table:
    """The columns of a CSV file by name. Lines that start with # are skipped; an empty entry is NaN.

    A `growing` file may be in the middle of a row, so text after its last line break is left out.
    """
    try:
        with open(path, encoding="utf-8-sig") as file:
            lines = (
                (number, line)
                for number, line in enumerate(file, 1)
                if line.strip() and not line.startswith("#") and (line.endswith("\n") or not growing)
            )
            header = next(lines, None)
            if not header:
                raise ResultError(f"{path} has no header line")
            names = free_names([name.strip() for name in next(csv.reader([header[1]]))])
            batches = [np.empty((0, len(names)))]
            while batch := list(islice(lines, _BATCH_ROWS)):
                batches.append(_rows(path, batch, len(names)))
    except (OSError, UnicodeError, csv.Error) as error:
        raise ResultError(f"cannot read {path}: {error}") from error
    return dict(zip(names, np.concatenate(batches).T))


def free_names(names: Sequence[str], taken: Container[str] = ()) -> list[str]:
    """A user's scalar may be called `k` or `step`, like a coordinate before it. It then gets an underscore."""
    found: list[str] = []
    for name in names:
        free = name
        while free in taken or free in found or (free != name and free in names):
            free += "_"
        found.append(free)
    return found


def by_time_and_point(probes: Table) -> Table:
    """The columns of a table of probes, indexed [time, point]. A time whose rows are being written is left out."""
    steps = probes["step"]
    if len(steps) == 0:
        return {name: values.reshape(0, 1) for name, values in probes.items()}
    points = int(np.count_nonzero(steps == steps[0]))
    whole = len(steps) // points * points
    columns = {name: values[:whole].reshape(-1, points) for name, values in probes.items()}
    moved = any(np.ptp(columns[name], axis=0).any() for name in "xyz")
    if moved or np.ptp(columns["step"], axis=1).any():
        raise ResultError("the points of these probes changed at a restart, so they form no array of time and point")
    return columns


def by_line_and_mode(spectra: Table) -> Table:
    """The columns of a table of spectra, indexed [line, mode]. A line with fewer modes than another ends in NaN."""
    modes = spectra["mode"].astype(int)
    lines = np.cumsum(modes == 0) - 1
    columns = {name: np.full((lines.max(initial=-1) + 1, modes.max(initial=0) + 1), np.nan) for name in spectra}
    for name, values in spectra.items():
        columns[name][lines, modes] = values
    return columns


def _rows(path: str | Path, lines: list[tuple[int, str]], count: int) -> Array:
    with suppress(ValueError):  # NumPy is quick, but knows neither quotes nor empty entries, nor our line numbers
        plain = np.loadtxt([line for _, line in lines], delimiter=",", comments=None, ndmin=2)
        if plain.shape[1] == count:
            return plain
    rows = []
    for number, line in lines:
        try:
            rows.append(_numbers(line.rstrip("\n"), count))
        except ValueError as error:
            raise ResultError(f"{path}:{number}: {error}") from error
    return np.array(rows)


def _numbers(line: str, count: int) -> list[float]:
    entries = line.split(",")
    if len(entries) != count:
        raise ValueError(f"{len(entries)} entries under {count} column names")
    return [float(entry.strip(' "') or "nan") for entry in entries]
