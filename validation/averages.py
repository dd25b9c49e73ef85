"""Averages of turbulent runs, with their sampling errors: the standard error of nearly independent parts."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import h5py
import numpy as np
from skewflow import Array, Result, Table

from .measures import time_mean

_BATCHES = 6
_STRIPS = 4


def standard_error(parts: Sequence[Array] | Sequence[float]) -> float:
    """Of the mean of the parts; of a profile, the largest."""
    return float(np.max(np.std(parts, axis=0, ddof=1))) / float(np.sqrt(len(parts)))


def mean_shear(run: Result, wall: str, start: float, component: str = "x") -> tuple[float, float]:
    """The mean from `start` on, and its error from batches in time."""
    loads = run.table(f"boundaries/{wall}")
    time, shear = loads["time"], loads[f"force_{component}"] / run.summary["boundaries"][wall]["area"]
    edges = np.linspace(start, time[-1], _BATCHES + 1)
    return time_mean(time, shear, start), standard_error([time_mean(time, shear, a, b) for a, b in pairwise(edges)])


def spanwise_strips(run: Result, names: Sequence[str]) -> list[Table]:
    """Time means such as `u` or `uu`, indexed [j, i]: first over all of k, and then over each of its strips."""
    with h5py.File(run.folder / "checkpoint.h5") as file:
        means = {name: file[f"block_1/mean_{name}"][...] for name in names}
    layers = np.arange(len(means[names[0]]))
    parts = [layers, *np.array_split(layers, _STRIPS)]
    return [{name: values[part].mean(axis=0) for name, values in means.items()} for part in parts]
