"""Flow past a sphere, on six blocks."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from skewflow import Array, Result

from . import figures, references
from .bodies import wake_length
from .checks import Check, below, near
from .measures import last_periods, steady_steps, time_mean
from .runner import Runner

_DYNAMIC_FORCE = np.pi / 8  # half the frontal area


def run_steady(runner: Runner, n: int) -> Result:
    return runner.run("sphere", {"physics.reynolds": 100, "time": "{steady: true}"}, n=n, kick=0)


def drag(run: Result) -> float:
    return float(run.summary["boundaries"]["sphere"]["force"][0] / _DYNAMIC_FORCE)


def sphere_re100(runner: Runner) -> Iterator[Check]:
    """steady wake of a sphere, Re = 100"""
    run = run_steady(runner, 20)
    yield near("Cd, 6 x 20 x 20 x 50", drag(run), references.value("sphere_re100", "drag"), 3)
    yield near("wake length", wake_length(run), references.value("sphere_re100", "wake_length"))
    yield steady_steps([run])


def sphere_re300(runner: Runner) -> Iterator[Check]:
    """vortex shedding from a sphere, Re = 300"""
    run = runner.run("sphere")
    loads = run.table("boundaries/sphere")
    time = loads["time"]
    coefficients: dict[str, Array] = {
        "Cd": loads["force_x"] / _DYNAMIC_FORCE,
        "side force": np.hypot(loads["force_y"], loads["force_z"]) / _DYNAMIC_FORCE,
    }
    side = coefficients["side force"]
    start, end = last_periods(time, side - time_mean(time, side, 0.75 * time[-1]), 4)
    for quantity, name, result, percent in (
        ("mean Cd, 6 x 24 x 24 x 60", "drag", time_mean(time, coefficients["Cd"], start, end), 3),
        ("Strouhal number", "strouhal", 4 / (end - start), 5),
        ("mean side force", "side_force", time_mean(time, side, start, end), None),
    ):
        yield near(quantity, result, references.value("sphere_re300", name), percent)
    yield below("warnings", len(run.summary["warnings"]), 1)

    with figures.panels(runner, "sphere_re300", 2, height=2.2) as panels:
        for axes, (title, values) in zip(panels, coefficients.items()):
            axes.plot(time[time > 10], values[time > 10])
            axes.set(title=title, xlabel="t")
