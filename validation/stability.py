"""The growth of faint disturbances, at default settings."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from skewflow import Array

from . import figures, references
from .checks import Check, near
from .runner import Runner

_AROUND_ONSET = (66, 70)


def _late_rate(time: Array, amplitude: Array) -> float:
    late = time > time[-1] / 2
    return float(np.polyfit(time[late], np.log(amplitude[late]), 1)[0])


def wave_amplitude(runner: Runner, n: int) -> tuple[Array, Array]:
    probe = runner.run("tollmien_schlichting", n=n).table("probes/wave")
    return probe["time"][::2], np.hypot(probe["v"][::2], probe["v"][1::2])


def orr_sommerfeld(runner: Runner) -> Iterator[Check]:
    """a wave of 1e-6 in plane Poiseuille flow, Re = 7500"""
    time, amplitude = wave_amplitude(runner, 288)
    yield near("growth rate, 96 x 288", _late_rate(time, amplitude), references.value("orr_sommerfeld", "growth"), 3)

    with figures.panels(runner, "orr_sommerfeld", 1, height=2.2) as (axes,):
        axes.semilogy(time, amplitude)
        axes.set(title="amplitude of v on the centre line", xlabel="t")


def critical_reynolds(runner: Runner, n: int) -> float:
    """Where the growth rate, which is linear in Re near the onset, is zero."""
    probes = [
        runner.run("taylor_couette", {"physics.reynolds": re}, n=n).table("probes/vortex") for re in _AROUND_ONSET
    ]
    decay, growth = (_late_rate(probe["time"], abs(probe["w"])) for probe in probes)
    low, high = _AROUND_ONSET
    return low - decay * (high - low) / (growth - decay)


def taylor_couette_onset(runner: Runner) -> Iterator[Check]:
    """onset of Taylor vortices, radius ratio 1/2"""
    yield near(
        "critical Re, 64 x 32 x 24", critical_reynolds(runner, 32), references.value("taylor_couette", "onset"), 1
    )
