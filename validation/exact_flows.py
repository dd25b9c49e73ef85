"""Steady flows with inflow whose solutions are known."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from skewflow import Array, Result, plot

from . import figures
from .checks import Check, below, near, noted, of_order
from .measures import largest, order, steady_steps
from .runner import Runner

_PLATE_REYNOLDS = 1e5
_BLASIUS_CURVATURE = 0.332057  # f''(0)


def velocity_errors(runs: Sequence[Result]) -> dict[str, list[float]]:
    return {norm: [run.summary["errors"][f"velocity_{norm}"] for run in runs] for norm in ("rms", "max")}


def kovasznay(runner: Runner) -> Iterator[Check]:
    """Kovasznay flow on a warped grid, Re = 40"""
    sizes = (16, 32, 64)
    runs = [runner.run("kovasznay", n=n) for n in sizes]
    errors = velocity_errors(runs)
    yield noted("largest velocity error, 96 x 64", errors["max"][-1])
    for norm, series in errors.items():
        yield of_order(f"order of the {norm} velocity error", order(series), 2)
    yield steady_steps(runs)

    with figures.panels(runner, "kovasznay", 3, height=2.5) as (mesh, picture, convergence):
        plot.grid(mesh, runs[1].fields())
        figures.flow(picture, runs[-1].fields(), "pressure and streamlines")
        figures.convergence(convergence, sizes, errors, -2, title="velocity error", xlabel="cells across")


def ekman_layer(runner: Runner) -> Iterator[Check]:
    """Ekman's layer on a curved grid"""
    runs = [runner.run("ekman_layer", n=n) for n in (16, 32, 64)]
    for norm, series in velocity_errors(runs).items():
        yield of_order(f"order of the {norm} velocity error", order(series), 2)
    yield steady_steps(runs)


def pipe(runner: Runner) -> Iterator[Check]:
    """pipe flow on five blocks"""
    sizes, reynolds, length = (8, 16, 32), 20, 2
    runs = [runner.run("pipe", {"physics.reynolds": reynolds}, n=n, length=length) for n in sizes]
    errors = velocity_errors(runs)
    yield noted("largest velocity error, 32 cells across the core", errors["max"][-1])
    for norm, series in errors.items():
        yield of_order(f"order of the {norm} velocity error", order(series), 2)
    drag = runs[-1].summary["boundaries"]["wall"]["force"][2]
    yield near("force on the wall", drag, 4 * np.pi * length / reynolds, 0.5)
    yield steady_steps(runs)

    section = [block.layer("k") for block in runs[1].fields()]
    with figures.panels(runner, "pipe", 2) as (picture, convergence):
        figures.field(picture, section, "w", "axial velocity", limits=(0, 1))
        plot.grid(picture, section)
        figures.convergence(convergence, sizes, errors, -2, title="velocity error", xlabel="cells across the core")


def friction_ratio(run: Result) -> tuple[Array, Array]:
    """x, and the wall shear as a share of Blasius's."""
    plate = run.table("surfaces/plate")
    return plate["x"], plate["shear_x"] * np.sqrt(_PLATE_REYNOLDS * plate["x"]) / _BLASIUS_CURVATURE


def friction_error(run: Result) -> float:
    x, ratio = friction_ratio(run)
    return largest(ratio[(x > 0.1) & (x < 0.9)] - 1)


def _blasius_profile() -> tuple[Array, Array]:
    """eta and u / U, from f''' = -f f'' / 2 by the midpoint rule."""

    def slope(f: Array) -> Array:
        return np.array([f[1], f[2], -f[0] * f[2] / 2])

    eta = np.linspace(0, 8, 401)
    states = [np.array([0, 0, _BLASIUS_CURVATURE])]
    for step in np.diff(eta):
        states.append(states[-1] + step * slope(states[-1] + step / 2 * slope(states[-1])))
    return eta, np.array(states)[:, 1]


def flat_plate(runner: Runner) -> Iterator[Check]:
    """laminar flat plate, Re = 1e5"""
    run = runner.run("flat_plate", n=48)
    yield below("largest friction error in %, 0.1 < x < 0.9, 96 x 48", 100 * friction_error(run), 3)
    yield steady_steps([run])

    layer = run.table("samples/layer")
    eta, blasius = _blasius_profile()
    with figures.panels(runner, "flat_plate", 2, height=2.6) as (friction, profile):
        friction.plot(*friction_ratio(run))
        friction.axhline(1, color="black", linestyle=":")
        friction.set(title="friction / Blasius's", xlabel="x", ylim=(0.9, 1.1))
        profile.plot(layer["y"] * np.sqrt(_PLATE_REYNOLDS / layer["x"]), layer["u"])
        figures.dots(profile, eta[::20], blasius[::20], "Blasius")
        profile.set(title="u at x = 0.5", xlabel="y sqrt(Re / x)")
