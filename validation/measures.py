"""Numbers that several studies take from their runs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from skewflow import Array, Result

from .checks import Check, StudyError, below


def order(errors: Sequence[float]) -> float:
    """The order of convergence between the last two errors of a series in which the step is halved."""
    return float(np.log2(abs(errors[-2] / errors[-1])))


def richardson(coarse: float, fine: float) -> float:
    """The limit of a second-order result on two grids, one twice as fine as the other."""
    return fine + (fine - coarse) / 3


def largest(values: Array) -> float:
    return float(np.max(abs(values)))


def steady_steps(runs: Iterable[Result]) -> Check:
    return below("most steps to a residual of 1e-8", max(run.summary["steps"] for run in runs), 600)


def sample_at(name: str, positions: Array) -> dict[str, object]:
    """The setting that adds a sample."""
    return {f"output.samples.{name}": f"{{at: {positions.round(12).tolist()}}}"}


def sawtooth(pressure: Array) -> float:
    """Amplitude of the odd-even mode of a 2D cavity's pressure, as a share of its range.

    The fourth difference along a grid line is 16 times that amplitude, and O(h^4) for a smooth field. The quarter of
    the rows under the lid is left out, because the pressure is singular at the lid's ends.
    """
    smooth = pressure[: 3 * len(pressure) // 4]
    return max(largest(np.diff(smooth, 4, axis)) for axis in (0, 1)) / 16 / float(np.ptp(smooth))


def upward_crossings(along: Array, values: Array) -> Array:
    """Where `values` rises through zero, by linear interpolation."""
    at = np.flatnonzero((values[:-1] < 0) & (values[1:] >= 0))
    return np.asarray(along[at] - values[at] * (along[at + 1] - along[at]) / (values[at + 1] - values[at]))


def last_periods(time: Array, signal: Array, count: int) -> tuple[float, float]:
    """Start and end of the last `count` whole periods of a signal that swings about zero."""
    crossings = upward_crossings(time, signal)
    if len(crossings) <= count:
        raise StudyError(f"the signal has fewer than {count} whole periods")
    return crossings[-count - 1], crossings[-1]


def time_mean(time: Array, values: Array, start: float, end: float = np.inf) -> float:
    """The trapezoidal mean over the rows from `start` to `end`."""
    inside = (time >= start) & (time <= end)
    return float(np.average((values[inside][1:] + values[inside][:-1]) / 2, weights=np.diff(time[inside])))
