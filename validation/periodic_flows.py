"""The paper's two unsteady problems, which tell the face interpolations apart."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from skewflow import Array, Result

from . import figures, references
from .checks import Check, below, near, noted, of_order
from .measures import largest, order
from .runner import Runner

TIME_ORDERS = {"pressure-difference": 2, "rhie-chow": 1}
BOX_GRIDS = {"Cartesian": 0, "skewed": 1}
_WAVE = 2 * np.pi
_INVISCID = float("inf")


def _settings(interpolation: str, end: float, dt: float) -> dict[str, object]:
    """Steps are converged, except with `direct`: that takes hundreds of iterations, and gives `conservative`."""
    most = 4 if interpolation == "direct" else 1000
    scheme = f"{{interpolation: {interpolation}, outer_tolerance: 1e-12, max_outer: {most}}}"
    return {"scheme": scheme, "time.end": end, "time.dt": dt}


def run_vortex(runner: Runner, interpolation: str, re: float, n: int, cfl: float = 0.4, end: float = 1) -> Result:
    return runner.run("taylor_vortex", _settings(interpolation, end, cfl / n), n=n, re=re)


def _vortex_energy(time: Array, re: float) -> Array:
    return np.exp(-4 * _WAVE**2 * time / re) / 4


def vortex_errors(run: Result, re: float) -> dict[str, float]:
    """At the end of the run: relative for the energy, the largest for the others."""
    (block,) = run.fields()
    history = run.history
    energy = _vortex_energy(history["time"], re)[-1]
    amplitude = np.sqrt(4 * energy)
    vorticity = 2 * _WAVE * amplitude * np.cos(_WAVE * block.centres[..., :2]).prod(axis=-1)
    return {
        "velocity": run.summary["errors"]["velocity_max"],
        "energy": abs(history["kinetic_energy"][-1] / energy - 1),
        "vorticity": largest(block["vorticity_z"] - vorticity),
    }


def taylor_vortex(runner: Runner) -> Iterator[Check]:
    """Taylor's decaying vortex"""
    sizes, courants, viscous = (10, 20, 40, 80), (0.5, 0.25, 0.125, 0.0625), (100, 1000, 5000)
    by_size = {
        (name, re): [vortex_errors(run_vortex(runner, name, re, n), re) for n in sizes]
        for name in TIME_ORDERS
        for re in viscous
    }
    by_step = {
        name: [vortex_errors(run_vortex(runner, name, _INVISCID, 40, cfl), _INVISCID) for cfl in courants]
        for name in TIME_ORDERS
    }
    for name, time_order in TIME_ORDERS.items():
        for n, errors in zip(sizes, by_size[name, 1000]):
            reference = references.value("taylor_vortex", f"{name}_{n}")
            yield near(f"velocity error, Re = 1000, {n}^2, {name}", errors["velocity"], reference, 3)
        for quantity in ("velocity", "energy"):
            observed = order([errors[quantity] for errors in by_step[name]])
            yield of_order(f"order in dt of {quantity}, inviscid, {name}", observed, time_order)
        for quantity in ("energy", "vorticity"):
            observed = min(order([errors[quantity] for errors in by_size[name, re]]) for re in viscous)
            yield of_order(f"least order in N of {quantity}, {name}", observed, 2)

    with figures.panels(runner, "taylor_vortex", 4, 3, height=2.4) as axes:
        for panel, re in zip(axes, (_INVISCID, *viscous)):
            for name in TIME_ORDERS:
                history = run_vortex(runner, name, re, 40, 0.5 if re == _INVISCID else 0.4, end=5).history
                panel.plot(history["time"], history["kinetic_energy"], label=name)
            times = np.linspace(0, 5, 11)
            figures.dots(panel, times, _vortex_energy(times, re), "exact")
            panel.set(title=f"kinetic energy, Re = {re:g}, 40²", xlabel="t")
        steps = [cfl / 40 for cfl in courants]
        for panel, quantity in ((axes[4], "energy"), (axes[8], "velocity")):
            series = {name: [errors[quantity] for errors in by_step[name]] for name in TIME_ORDERS}
            figures.convergence(panel, steps, series, 2, title=f"{quantity} error, inviscid, 40²", xlabel="dt")
        for row, quantity in ((axes[5:8], "energy"), (axes[9:], "vorticity")):
            for panel, re in zip(row, viscous):
                series = {name: [errors[quantity] for errors in by_size[name, re]] for name in TIME_ORDERS}
                figures.convergence(panel, sizes, series, -2, title=f"{quantity} error, Re = {re}", xlabel="N")


def run_inviscid_box(runner: Runner, grid: str, interpolation: str, end: float, dt: float = 0.01) -> Result:
    return runner.run("inviscid_box", _settings(interpolation, end, dt), skew=BOX_GRIDS[grid])


def energy_change(run: Result) -> float:
    energy = run.history["kinetic_energy"]
    return float(energy[-1] / energy[0] - 1)


def momentum(run: Result) -> Array:
    """The largest component at each step."""
    history = run.history
    return np.asarray(np.max([abs(history[f"momentum_{axis}"]) for axis in "xyz"], axis=0))


def inviscid_box(runner: Runner) -> Iterator[Check]:
    """periodic inviscid flow, 10^3"""
    names, steps = (*TIME_ORDERS, "direct", "conservative"), (0.02, 0.01, 0.005, 0.0025)
    with figures.panels(runner, "inviscid_box", 4, 2, height=2.5) as axes:
        for grid, (picture, energy, drift, convergence) in zip(BOX_GRIDS, (axes[:4], axes[4:])):
            runs = {name: run_inviscid_box(runner, grid, name, 10) for name in names}
            changes = {
                name: [energy_change(run_inviscid_box(runner, grid, name, 1, dt)) for dt in steps] for name in names[:3]
            }
            for name, run in runs.items():
                history = run.history
                if name != "direct":
                    at_one = float(np.interp(1, history["time"], history["kinetic_energy"]))
                    reference = references.value("inviscid_box", f"{grid}_{name}")
                    yield near(f"energy at t = 1, {grid}, {name}", at_one, reference, 0.002)
                yield noted(f"energy change by t = 10, {grid}, {name}", energy_change(run))
                energy.plot(history["time"], history["kinetic_energy"], label=name)
                drift.semilogy(history["time"], momentum(run))
            for name, run in runs.items():
                yield below(f"largest momentum, {grid}, {name}", largest(momentum(run)), 1e-10)
            for name, time_order in (TIME_ORDERS | {"direct": 2}).items():
                yield of_order(f"order in dt of energy, {grid}, {name}", order(changes[name]), time_order)

            figures.field(picture, [runs[names[0]].fields()[0].layer("k")], "vorticity_z", "z vorticity, t = 10")
            energy.set(title=f"kinetic energy, {grid}", xlabel="t")
            drift.set(title="largest momentum component", xlabel="t")
            figures.convergence(convergence, steps, changes, 2, title="energy error at t = 1", xlabel="dt")
