"""Turbulence on curved grids: the periodic hill and the pipe."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from skewflow import Array, Block, Result, Table, plot

from . import figures, references
from .averages import mean_shear, spanwise_strips, standard_error
from .checks import Check, below, near
from .measures import largest, upward_crossings
from .runner import Runner

_PIPE_START = 100


def _at_stations(u: Array, centres: Array, reference: Table) -> Array:
    """Of values at [j, i]. The grid's columns are upright, so this interpolates along x and then along y."""
    x = centres[0, :, 0]
    found = np.empty_like(reference["x"])
    for station in np.unique(reference["x"]):
        y, values = ([np.interp(station, x, row, period=9) for row in field] for field in (centres[..., 1], u))
        rows = reference["x"] == station
        found[rows] = np.interp(reference["y"][rows], y, values)
    return found


def _reattachment(u: Array, centres: Array) -> float:
    """The end of the main bubble, which lies on the flat floor."""
    ends = upward_crossings(centres[0, :, 0], u[0])
    return float(next(iter(ends[ends > 2]), np.nan))


def _draw_hill(runner: Runner, figure: str, run: Result, reference: Table, found: Array) -> None:
    (block,) = run.fields()
    with figures.panels(runner, figure, 2, height=2.1) as (picture, profiles):
        figures.field(picture, [block.layer("k")], "u", "u at the end", limits=(-0.4, 1.3))
        for number, station in enumerate(np.unique(reference["x"])):
            rows = reference["x"] == station
            profiles.plot(station + found[rows], reference["y"][rows], "C0", label=None if number else "skewflow")
            figures.dots(profiles, (station + reference["U"][rows])[::2], reference["y"][rows][::2])
        profiles.plot(block.nodes[0, 0, :, 0], block.nodes[0, 0, :, 1], "k")
        profiles.set(title="x + mean u; circles: Breuer et al.", aspect="equal")


def _draw_for_readme(runner: Runner, run: Result) -> None:
    (block,) = run.fields()
    layer = block.layer("k")
    x, y = layer.centres[0, :, 0], layer.centres[..., 1]
    u_y, v_y = (np.gradient(layer[name], axis=0) / np.gradient(y, axis=0) for name in "uv")
    vorticity = np.gradient(layer["v"], x, axis=1) - v_y * np.gradient(y, x, axis=1) - u_y
    with figures.panels(runner, "readme", 1, height=3.4) as (picture,):
        blocks = [Block(layer.nodes, {"vorticity": vorticity})]
        plot.field(picture, blocks, "vorticity", limits=(-6, 6), bands=61, colour_bar=False)
        plot.grid(picture, blocks, colour="#20203030", width=0.25)
        picture.set_axis_off()


def _coarse_hill(runner: Runner, reynolds: int, model: str) -> Result:
    settings = {"physics.reynolds": reynolds, "physics.les": model, "time.end": 300}
    return runner.run("periodic_hill", settings, n=96, rows=64, crowding=0.5)


def _hill(runner: Runner, problem: str, run: Result, bounds: tuple[float, float]) -> Iterator[Check]:
    reference, centres = references.table(problem), run.fields()[0].centres[0]
    means = [part["u"] for part in spanwise_strips(run, ["u"])]
    whole, *strips = [_at_stations(u, centres, reference) for u in means]
    check = below("largest error of the mean u at the ten stations", largest(whole - reference["U"]), bounds[0])
    yield check.give_or_take(standard_error(strips))
    end, *ends = [_reattachment(u, centres) for u in means]
    yield near("reattachment", end, references.value(problem, "reattachment")).give_or_take(standard_error(ends))
    yield below("its error in hill heights", abs(end - references.value(problem, "reattachment")), bounds[1])
    _draw_hill(runner, problem, run, reference, whole)


def hill_1400(runner: Runner) -> Iterator[Check]:
    """periodic hill, Re = 1400, no model, 144 x 80 x 72, started from a coarser run"""
    settings = {
        "grid.stretch": "[0, 1.3, 0]",
        "initial": "{}",
        "initial.from": _coarse_hill(runner, 1400, "none").folder,
        "statistics.start": 30,
        "time.end": 180,
    }
    run = runner.run("periodic_hill", settings, n=144, rows=80, crowding=0.2)
    yield from _hill(runner, "hill_1400", run, (0.06, 0.35))
    _draw_for_readme(runner, run)


def hill_5600(runner: Runner) -> Iterator[Check]:
    """periodic hill, Re = 5600, large-eddy simulation, 160 x 80 x 96, started from a coarser run"""
    settings = {
        "physics.reynolds": 5600,
        "physics.les": "{model: wale, width: directional}",
        "grid.cells": "[160, 80, 96]",
        "grid.stretch": "[0, 1.6, 0]",
        "initial": "{}",
        "initial.from": _coarse_hill(runner, 5600, "vreman").folder,
        "statistics.start": 30,
        "time.end": 270,
    }
    run = runner.run("periodic_hill", settings, crowding=0.3)
    return _hill(runner, "hill_5600", run, (0.08, 0.5))


def _radial_profiles(table: Table, rows: NDArray[np.bool_], edges: Array) -> Table:
    """Means over rings, which are the ring blocks' own near the wall."""
    y = table["wall_distance"][rows]
    ring = np.digitize(y, edges)
    mean = {"y": y, "w": table["w"][rows], "ww": table["ww"][rows]}
    return {name: np.bincount(ring, values) / np.bincount(ring) for name, values in mean.items()}


def turbulent_pipe(runner: Runner) -> Iterator[Check]:
    """turbulent pipe on five blocks, Re_tau = 180"""
    run = runner.run("turbulent_pipe")
    reference, table = references.table("pipe"), run.table("statistics")
    sides = 4 * table["j"].max()  # the grid's wall is a polygon, inside the circle by a tenth of the first height
    table["wall_distance"] = np.cos(np.pi / sides) - np.hypot(table["x"], table["y"])
    shear, error = mean_shear(run, "wall", _PIPE_START, "z")
    friction = (references.value("pipe", "re_tau") / references.value("pipe", "reynolds")) ** 2
    yield near("friction", shear, friction, 3).give_or_take(error)

    layers = [
        np.mean(table["wall_distance"][(table["block"] == 2) & (table["i"] == i)])
        for i in np.unique(table["i"][table["block"] == 2])[::-1]
    ]
    edges = np.concatenate([np.convolve(layers, [0.5, 0.5], "valid"), [0.6, 0.7, 0.8]])
    quadrant = np.floor(2 * np.arctan2(table["y"], table["x"]) / np.pi + 0.5) % 4
    whole, *quadrants = [
        _radial_profiles(table, rows, edges) for rows in (quadrant >= 0, *(quadrant == n for n in range(4)))
    ]
    errors = [
        100 * (p["w"] / np.sqrt(shear) / np.interp(p["y"], reference["y"], reference["U_plus"]) - 1)
        for p in (whole, *quadrants)
    ]
    yield below("largest error of U+ in %", largest(errors[0]), 3).give_or_take(standard_error(errors[1:]))
    peak, *peaks = [np.sqrt(p["ww"].max() / shear) for p in (whole, *quadrants)]
    yield near("peak u_rms", peak, reference["u_rms"].max(), 8).give_or_take(standard_error(peaks))

    y_plus = np.sqrt(shear) * references.value("pipe", "reynolds") * whole["y"]
    with figures.panels(runner, "turbulent_pipe", 3, height=2.9) as (picture, mean, fluctuation):
        figures.field(picture, [block.layer("k") for block in run.fields()], "w", "axial velocity", limits=(0, 1.4))
        for axes, name, values in ((mean, "U_plus", whole["w"]), (fluctuation, "u_rms", np.sqrt(whole["ww"]))):
            axes.semilogx(y_plus, values / np.sqrt(shear), label="skewflow")
            figures.dots(
                axes, reference["y"][1:] * references.value("pipe", "re_tau"), reference[name][1:], "El Khoury et al."
            )
            axes.set(title=name.replace("_plus", "+"), xlabel="y+")
