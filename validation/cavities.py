"""Lid-driven cavities."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from skewflow import Array, Result

from . import figures, references
from .checks import Check, below, near, noted, of_order
from .measures import largest, order, richardson, sample_at, sawtooth, steady_steps
from .runner import Runner

SKEWED_SHAPES = {"paper": "1/cos(angle*pi/180)", "unit": "1"}  # length of the side walls


def psi_min(run: Result) -> float:
    return float(run.summary["stream_function"]["min"])


def run_polar(runner: Runner, n: int) -> Result:
    r, theta = references.points("polar_cavity", "u_r")[0].T
    positions = np.column_stack([r * np.cos(theta), r * np.sin(theta)])
    return runner.run("polar_cavity", sample_at("reference", positions), n=n)


def _polar_velocity(run: Result, sample: str) -> dict[str, Array]:
    x, y, u, v = (run.table(f"samples/{sample}")[name] for name in "xyuv")
    r = np.hypot(x, y)
    return {"r": r, "u_r": (u * x + v * y) / r, "u_theta": (v * x - u * y) / r}


def polar_profile_error(run: Result) -> float:
    velocity = _polar_velocity(run, "reference")
    return largest(np.array([velocity[q] - references.points("polar_cavity", q)[1] for q in ("u_r", "u_theta")]))


def polar_cavity(runner: Runner) -> Iterator[Check]:
    """polar cavity, Re = 350"""
    runs = {n: run_polar(runner, n) for n in (40, 80)}
    reference = references.value("polar_cavity", "psi_min")
    yield near("psi_min, 40^2", psi_min(runs[40]), reference)
    yield near("psi_min, 80^2", psi_min(runs[80]), reference, 1)
    yield noted("largest profile error, 40^2", polar_profile_error(runs[40]))
    yield below("largest profile error, 80^2", polar_profile_error(runs[80]), 0.01)
    yield steady_steps(runs.values())

    with figures.panels(runner, "polar_cavity", 4) as (picture, *profiles):
        figures.flow(picture, runs[80].fields(), "pressure and streamlines, 80²")
        for axes, sample, degrees in zip(profiles, ("lower", "middle", "upper"), (-20, 0, 20)):
            for quantity, colour in (("u_r", "C0"), ("u_theta", "C1")):
                for n, style in ((80, "-"), (40, "--")):
                    ray = _polar_velocity(runs[n], sample)
                    axes.plot(ray["r"], ray[quantity], colour + style, label=f"{quantity}, {n}²")
                positions, values = references.points("polar_cavity", quantity)
                on_ray = np.round(np.degrees(positions[:, 1])) == degrees
                figures.dots(axes, positions[on_ray, 0], values[on_ray])
            axes.set(title=f"theta = {degrees}°", xlabel="r")


def run_skewed(runner: Runner, n: int, shape: str, angle: int, solver: str = "bicgstab") -> Result:
    settings: dict[str, object] = {"scheme.pressure_solver": solver}
    for quantity in "uv":
        settings |= sample_at(quantity, references.points(f"skewed_cavity_{shape}_{angle}", quantity)[0])
    return runner.run("skewed_cavity", settings, n=n, angle=angle, side=SKEWED_SHAPES[shape])


def skewed_profile_error(run: Result, shape: str, angle: int) -> float:
    name = f"skewed_cavity_{shape}_{angle}"
    return largest(np.concatenate([run.table(f"samples/{q}")[q] - references.points(name, q)[1] for q in "uv"]))


def velocity_difference(one: Result, other: Result) -> float:
    return largest(one.fields()[0]["velocity"] - other.fields()[0]["velocity"])


def skewed_cavity(runner: Runner) -> Iterator[Check]:
    """skewed cavities, Re = 100, 60^2"""
    runs = {(shape, angle): run_skewed(runner, 60, shape, angle) for shape in SKEWED_SHAPES for angle in (45, 30)}
    for (shape, angle), run in runs.items():
        reference = references.value("skewed_cavity", f"{shape}_{angle}")
        yield near(f"psi_min, {shape} shape, {angle} degrees", psi_min(run), reference, 0.5)
    yield below("largest profile error", max(skewed_profile_error(run, *key) for key, run in runs.items()), 0.005)
    yield below("sawtooth / pressure range", max(sawtooth(run.fields()[0]["p"]) for run in runs.values()), 1e-3)
    yield steady_steps(runs.values())

    with figures.panels(runner, "skewed_cavity", 3, 2, height=2.3) as all_axes:
        for angle, (picture, *profiles) in ((45, all_axes[:3]), (30, all_axes[3:])):
            run = runs["paper", angle]
            figures.flow(picture, run.fields(), f"pressure and streamlines, {angle}°", limits=(-0.12, 0.24))
            for axes, quantity, along in zip(profiles, "uv", (1, 0)):
                positions, values = references.points(f"skewed_cavity_paper_{angle}", quantity)
                for line in np.unique(positions[:, 1 - along]):
                    on_line = positions[:, 1 - along] == line
                    computed = run.table(f"samples/{quantity}")[quantity][on_line]
                    axes.plot(positions[on_line, along], computed, label=f"{'yx'[along]} = {line:.3g}")
                figures.dots(axes, positions[:, along], values)
                axes.set(xlabel="xy"[along], ylabel=quantity)

    for angle in (45, 30):
        krylov, relaxed = runs["paper", angle], run_skewed(runner, 60, "paper", angle, "relaxation")
        yield below(f"velocity, relaxation - bicgstab, {angle} degrees", velocity_difference(krylov, relaxed), 1e-6)
        yield noted(f"seconds with bicgstab, {angle} degrees", krylov.summary["wall_time"])
        yield noted(f"seconds with relaxation, {angle} degrees", relaxed.summary["wall_time"])


def run_box(runner: Runner, case: str, n: int) -> Result:
    """The square or cubic cavity, sampled at the reference's points inside the walls."""
    reference = references.table(case)
    middle = np.full(len(reference["x"]), 0.5)
    depth = [middle] if case == "cubic_cavity" else []
    settings = sample_at("u", np.column_stack([middle, reference["y"], *depth])[1:-1])
    settings |= sample_at("v", np.column_stack([reference["x"], middle, *depth])[1:-1])
    return runner.run(case, settings, n=n)


def box_profile_error(run: Result, case: str) -> float:
    return largest(np.array([run.table(f"samples/{q}")[q] - references.table(case)[q][1:-1] for q in "uv"]))


def _draw_centre_lines(axes: Axes, run: Result, case: str, source: str) -> None:
    reference = references.table(case)
    for sample, quantity, along in (("vertical", "u", "y"), ("horizontal", "v", "x")):
        line = run.table(f"samples/{sample}")
        axes.plot(line[along], line[quantity], label=f"{quantity}({along})")
        figures.dots(axes, reference[along], reference[quantity], source if quantity == "v" else None)
    axes.set(title="centre lines", xlabel="x, y")


def square_cavity(runner: Runner) -> Iterator[Check]:
    """square cavity, Re = 1000"""
    sizes = (32, 64, 128)
    runs = [run_box(runner, "square_cavity", n) for n in sizes]
    reference = references.value("square_cavity", "psi_min")
    errors = {
        "profiles": [box_profile_error(run, "square_cavity") for run in runs],
        "psi_min": [psi_min(run) - reference for run in runs],
    }
    yield near("psi_min, 128^2", psi_min(runs[-1]), reference)
    yield near("psi_min, extrapolated", richardson(psi_min(runs[-2]), psi_min(runs[-1])), reference, 0.1)
    yield noted("largest profile error, 128^2", errors["profiles"][-1])
    for name, series in errors.items():
        yield of_order(f"order of {name}, 64^2 to 128^2", order(series), 2)
    yield steady_steps(runs)

    with figures.panels(runner, "square_cavity", 3) as (picture, profiles, convergence):
        figures.flow(picture, runs[-1].fields(), "pressure and streamlines, 128²", limits=(-0.08, 0.1))
        _draw_centre_lines(profiles, runs[-1], "square_cavity", "Botella and Peyret")
        figures.convergence(convergence, sizes, errors, -2, title="error", xlabel="cells along a side")


def cubic_cavity(runner: Runner) -> Iterator[Check]:
    """cubic cavity, Re = 1000"""
    run = run_box(runner, "cubic_cavity", 56)
    yield below("largest profile error, 56^3", box_profile_error(run, "cubic_cavity"), 0.01)
    yield steady_steps([run])

    (block,) = run.fields()
    with figures.panels(runner, "cubic_cavity", 3) as (along, across, profiles):
        figures.flow(along, [block.layer("k")], "pressure and streamlines, z = 0.5")
        figures.flow(across, [block.layer("i")], "x = 0.5")
        _draw_centre_lines(profiles, run, "cubic_cavity", "Albensoeder and Kuhlmann")
