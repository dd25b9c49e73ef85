"""The files in reference/, each of which names its source."""

from __future__ import annotations

import configparser
import csv
from pathlib import Path

import numpy as np
from skewflow import Array, Table, read_table

_FOLDER = Path(__file__).parent / "reference"


def value(problem: str, name: str) -> float:
    values = configparser.ConfigParser(inline_comment_prefixes="#")
    values.read(_FOLDER / "values.ini", encoding="utf-8")
    return values.getfloat(problem, name)


def table(name: str) -> Table:
    return read_table(_FOLDER / f"{name}.csv")


def points(name: str, quantity: str) -> tuple[Array, Array]:
    """Positions and values of one quantity, from a file whose rows are: quantity, two coordinates, value."""
    lines = (_FOLDER / f"{name}.csv").read_text(encoding="utf-8").splitlines()
    rows = np.array([row[1:4] for row in csv.reader(lines) if row[0] == quantity], dtype=float)
    return rows[:, :2], rows[:, 2]
