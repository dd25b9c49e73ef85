"""Turbulence in a periodic box: the Taylor-Green vortex, and its decay behind a grid."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from skewflow import Array, Result

from . import figures, references
from .averages import standard_error
from .checks import Check, below, near, noted, of_order
from .measures import largest, order
from .runner import Runner

_RESOLVED_TIME = 4
_CM, _CM_PER_S = 1 / 8.7319, 1 / 27.189  # in the units of cases/grid_turbulence.yaml
_STATIONS = {"98": 0.8858, "171": 2.0405}  # meshes behind the grid, and the time


def tolerance_error(runner: Runner, n: int) -> float:
    """The largest relative difference in energy between default and tight tolerances, at the shipped CFL number."""
    settings = {"time.dt": 0.04 * 64 / n, "output": "{}"}
    default = runner.run("taylor_green_3d", settings, n=n)
    converged = runner.run("taylor_green_3d", settings | {"scheme.outer_tolerance": 1e-6}, n=n)
    return largest(default.history["kinetic_energy"] / converged.history["kinetic_energy"] - 1)


def default_tolerances(runner: Runner) -> Iterator[Check]:
    """default against tight tolerances, warped Taylor-Green vortex, 64^3"""
    yield below("largest difference in energy in %, up to t = 10", 100 * tolerance_error(runner, 64), 0.1)


def _run_taylor_green(runner: Runner, n: int, warp: float, step: str) -> Result:
    return runner.run("taylor_green_3d", {"time": f"{{end: 10, {step}}}", "output": "{}"}, n=n, warp=warp)


def _taylor_green(runner: Runner, figure: str, n: int, warp: float, step: str, percent: float) -> Iterator[Check]:
    run = _run_taylor_green(runner, n, warp, step)
    reference = references.table("taylor_green")
    time, energy = run.history["time"], run.history["kinetic_energy"]
    dissipation = -np.gradient(energy, time)
    sampled = np.interp(reference["t"], time, energy)
    worst = np.argmax(abs(sampled / reference["kinetic_energy"] - 1))
    quantity = f"energy at its worst, t = {reference['t'][worst]:g}"
    yield near(quantity, sampled[worst], reference["kinetic_energy"][worst], percent)
    yield near("peak dissipation", dissipation.max(), references.value("taylor_green", "peak_dissipation"))
    yield near("time of the peak", time[dissipation.argmax()], references.value("taylor_green", "peak_time"))

    with figures.panels(runner, figure, 3, height=2.9) as (picture, decay, rate):
        figures.field(picture, [run.fields()[0].layer("j", n // 8)], "speed", "speed at t = 10, layer j = N / 8")
        for axes, name, values in ((decay, "kinetic_energy", energy), (rate, "dissipation", dissipation)):
            axes.plot(time, values, label=f"{n}³, warp {warp}")
            figures.dots(axes, reference["t"][::4], reference[name][::4], "spectral, 512³")
            axes.set(title=name.replace("_", " "), xlabel="t")


def taylor_green_128(runner: Runner) -> Iterator[Check]:
    """Taylor-Green vortex, Re = 1600, 128^3 Cartesian"""
    return _taylor_green(runner, "taylor_green_128", 128, 0, "cfl: 1.4", 4)


def taylor_green_128_warped(runner: Runner) -> Iterator[Check]:
    """the same on the warped grid"""
    yield from _taylor_green(runner, "taylor_green_128_warped", 128, 0.5, "dt: 0.02", 7)
    # Later on the flow has scales that neither grid resolves, and so no order.
    reference = references.table("taylor_green")
    early = reference["t"] <= _RESOLVED_TIME
    errors = []
    for n in (64, 128):
        history = _run_taylor_green(runner, n, 0.5, f"dt: {0.02 * 128 / n}").history
        energy = np.interp(reference["t"][early], history["time"], history["kinetic_energy"])
        errors.append(largest(energy / reference["kinetic_energy"][early] - 1))
    yield of_order(f"order of the energy's error up to t = {_RESOLVED_TIME}, 64^3 to 128^3", order(errors), 2)


def taylor_green_256(runner: Runner) -> Iterator[Check]:
    """the same, 256^3 Cartesian"""
    return _taylor_green(runner, "taylor_green_256", 256, 0, "cfl: 1.4", 2)


def energy_spectrum(velocity: Array) -> Array:
    """The energy of each shell of whole wavenumbers, from 0 to the highest, in a periodic cube of side 2 pi."""
    n = len(velocity)
    energy = 0.5 * (abs(np.fft.fftn(velocity, axes=(0, 1, 2)) / n**3) ** 2).sum(axis=-1)
    k = np.fft.fftfreq(n, 1 / n)
    shell = np.rint(np.sqrt(k[:, None, None] ** 2 + k[:, None] ** 2 + k**2)).astype(int)
    return np.asarray(np.bincount(shell.ravel(), energy.ravel())[: n // 2 + 1], dtype=float)


def _decay(runner: Runner, model: str, seed: int) -> Result:
    settings = {"physics.les.model": model, "initial.noise.seed": seed, "output.fields_every": _STATIONS["98"]}
    return runner.run("grid_turbulence", settings)


def grid_turbulence(runner: Runner) -> Iterator[Check]:
    """decay of grid turbulence, 64^3: four starts with the dynamic model, and one with each other"""
    reference = references.table("grid_turbulence")
    k = np.arange(2, 33)  # the measurements begin at k = 1.75
    with figures.panels(runner, "grid_turbulence", 2, height=3.2) as panels:
        for axes, (station, time) in zip(panels, _STATIONS.items()):
            measured_k, measured = reference["k"] / _CM, reference[f"E_{station}"] * _CM * _CM_PER_S**2
            expected = np.exp(np.interp(np.log(k), np.log(measured_k), np.log(measured)))
            for model, seeds in (("dynamic-smagorinsky", (1, 2, 3, 4)), ("vreman", (1,)), ("wale", (1,))):
                spectra = [
                    energy_spectrum(_decay(runner, model, seed).fields(time)[0]["velocity"])[k] for seed in seeds
                ]
                errors = 100 * (np.array(spectra) / expected - 1)
                quantity, worst = f"worst E(k) in %, {station} meshes, {model}", np.argmax(abs(errors.mean(axis=0)))
                error = abs(errors[:, worst].mean())
                if len(seeds) > 1:
                    yield below(quantity, error, 25).give_or_take(standard_error(list(errors[:, worst])))
                    yield noted("the same in the worst single run", largest(errors))
                else:
                    yield noted(quantity, error)
                axes.loglog(k, np.mean(spectra, axis=0), label=model)
            figures.dots(axes, measured_k, measured, "Comte-Bellot and Corrsin")
            axes.set(title=f"E(k), {station} meshes behind the grid", xlabel="k")
