"""Flows driven by buoyancy."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from skewflow import Result, plot

from . import figures, references
from .checks import Check, below, near, noted
from .measures import richardson, steady_steps, time_mean
from .runner import Runner

RAYLEIGH_NUMBERS = ("1e3", "1e4", "1e5", "1e6")
_AROUND_ONSET = (1680, 1730)


def run_heated(runner: Runner, n: int, rayleigh: str) -> Result:
    return runner.run("heated_cavity", {"physics.rayleigh": rayleigh}, n=n)


def nusselt(run: Result, wall: str = "hot") -> float:
    return float(run.summary["boundaries"][wall]["nusselt"])


def heat_imbalance(run: Result) -> float:
    return abs(1 + nusselt(run, "cold") / nusselt(run))


def heated_cavity(runner: Runner) -> Iterator[Check]:
    """heated cavity, Ra = 1e3 to 1e6"""
    sizes = (40, 80, 160)
    runs, errors = {}, {}
    for rayleigh in RAYLEIGH_NUMBERS:
        runs[rayleigh] = [run_heated(runner, n, rayleigh) for n in sizes]
        coarse, medium, fine = map(nusselt, runs[rayleigh])
        reference = references.value("heated_cavity", f"nusselt_{rayleigh}")
        errors[f"Ra = {rayleigh}"] = [result / reference - 1 for result in (coarse, medium, fine)]
        yield near(f"Nu, Ra = {rayleigh}, 40^2", coarse, reference)
        yield near(f"Nu, Ra = {rayleigh}, 80^2", medium, reference, 1.5)
        yield near(f"Nu, Ra = {rayleigh}, extrapolated from 80^2 and 160^2", richardson(medium, fine), reference, 0.1)
    every_run = [run for series in runs.values() for run in series]
    yield below("imbalance of hot and cold wall", max(map(heat_imbalance, every_run)), 1e-6)
    yield steady_steps(every_run)

    blocks = runs["1e6"][1].fields()
    del errors["Ra = 1e3"]  # its reference has too few digits to measure an error by
    with figures.panels(runner, "heated_cavity", 3) as (temperature, pressure, convergence):
        figures.field(temperature, blocks, "T", "temperature and streamlines, Ra = 1e6, 80²", limits=(0, 1))
        plot.streamlines(temperature, blocks, density=1)
        figures.field(pressure, blocks, "p", "pressure")
        figures.convergence(convergence, sizes, errors, -2, title="relative error of Nu", xlabel="cells along a side")


def _run_rolls(runner: Runner, n: int) -> list[Result]:
    return [runner.run("rayleigh_benard_onset", {"physics.rayleigh": ra}, n=n) for ra in _AROUND_ONSET]


def _growth_rate(run: Result) -> float:
    """Of the amplitude, once the other modes have died out."""
    history = run.history
    late = history["time"] > history["time"][-1] / 2
    return float(np.polyfit(history["time"][late], np.log(history["kinetic_energy"][late]), 1)[0] / 2)


def critical_rayleigh(runner: Runner, n: int) -> float:
    """Where the growth rate, which is linear in Ra near the onset, is zero."""
    low, high = _AROUND_ONSET
    decay, growth = map(_growth_rate, _run_rolls(runner, n))
    return low - decay * (high - low) / (growth - decay)


def convection_onset(runner: Runner) -> Iterator[Check]:
    """onset of Rayleigh-Benard convection"""
    reference = references.value("rayleigh_benard", "onset")
    coarse, fine = (critical_rayleigh(runner, n) for n in (32, 64))
    yield near("critical Ra, 32^2", coarse, reference)
    yield near("critical Ra, 64^2", fine, reference, 1)
    yield near("critical Ra, extrapolated", richardson(coarse, fine), reference)

    runs = _run_rolls(runner, 64)
    with figures.panels(runner, "convection_onset", 2, height=2.6) as (picture, energy):
        figures.field(picture, runs[-1].fields(), "v", "vertical velocity and streamlines", colours="RdBu_r")
        plot.streamlines(picture, runs[-1].fields(), density=0.8)
        for rayleigh, run in zip(_AROUND_ONSET, runs):
            energy.plot(run.history["time"], run.history["kinetic_energy"], label=f"Ra = {rayleigh}")
        energy.set(title="kinetic energy", xlabel="t")


def rayleigh_benard(runner: Runner) -> Iterator[Check]:
    """turbulent convection in a cube, Ra = 1e6"""
    rayleigh, prandtl, start = 1e6, 0.7, 30
    run = runner.run("rayleigh_benard", {"statistics.start": start}, n=48, ra=rayleigh, pr=prandtl)
    peclet = np.sqrt(rayleigh * prandtl)
    history, hot, cold = run.history, run.table("boundaries/hot"), run.table("boundaries/cold")
    # In free-fall units buoyancy does the work <v T>, and the volume's Nusselt number is 1 + Pe <v T>.
    series = {
        "volume": (history["time"], 1 + peclet * history["buoyancy_work"]),
        "hot wall": (hot["time"], hot["heat_flow"]),
        "cold wall": (cold["time"], -cold["heat_flow"]),
    }
    means = {name: time_mean(time, values, start) for name, (time, values) in series.items()}
    yield noted("Nu from the volume, 48^3", means["volume"])
    for wall in ("hot wall", "cold wall"):
        yield near(f"Nu at the {wall}, against the volume", means[wall], means["volume"], 2)
    dissipation = time_mean(history["time"], history["viscous_dissipation"], start)
    yield near("Nu from viscous dissipation, against the volume", 1 + peclet * dissipation, means["volume"])

    profile = run.table("statistics")
    with figures.panels(runner, "rayleigh_benard", 3) as (picture, in_time, in_height):
        figures.field(picture, [run.fields()[0].layer("k")], "T", "temperature, z = 0.5", limits=(-0.3, 0.3))
        for name, (time, values) in series.items():
            in_time.plot(time, values, label=name)
        in_time.set(title="Nusselt number", xlabel="t", ylim=(0, 20))
        carried = peclet * (profile["vT"] + profile["v"] * profile["T"])
        conducted = -np.gradient(profile["T"], profile["y"])
        for label, flux in (("carried", carried), ("conducted", conducted), ("sum", carried + conducted)):
            in_height.plot(profile["y"], flux, label=label)
        in_height.set(title="mean heat flux", xlabel="y")
