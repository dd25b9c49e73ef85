"""Flows past a cylinder and an aerofoil."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from skewflow import Array, Result, plot

from . import against_openfoam, figures, references
from .checks import Check, StudyError, below, near, noted
from .measures import largest, last_periods, steady_steps, time_mean, upward_crossings
from .runner import CASES, Runner

_CHANNEL_DIAMETER = 0.1


def coefficients(run: Result, body: str, speed: float = 1, length: float = 1) -> Array:
    """The final force along x and y, over speed^2 length / 2."""
    force: Array = np.array(run.summary["boundaries"][body]["force"][:2])
    return force / (speed**2 * length / 2)


@dataclass
class Shedding:
    """Force coefficients of a cylinder over its last two periods."""

    time: Array
    drag: Array
    lift: Array
    strouhal: float

    @staticmethod
    def of(run: Result, diameter: float = 1) -> Shedding:
        loads = run.table("boundaries/cylinder")
        time, drag, lift = loads["time"], 2 * loads["force_x"] / diameter, 2 * loads["force_y"] / diameter
        start, end = last_periods(time, lift, 2)
        late = (time >= start) & (time <= end)
        return Shedding(time[late], drag[late], lift[late], 2 * diameter / (end - start))

    def draw(self, axes: Axes) -> None:
        axes.plot(self.time, self.drag, label="Cd")
        axes.plot(self.time, self.lift, label="Cl")
        axes.set(title="the last two periods", xlabel="t")


def run_steady_cylinder(runner: Runner, n: int) -> Result:
    return runner.run("cylinder", {"physics.reynolds": 40, "time": "{steady: true}"}, n=n, kick=0)


def wake_length(run: Result) -> float:
    wake = run.table("samples/wake")
    ends = upward_crossings(wake["x"], wake["u"])
    if len(ends) == 0:
        raise StudyError("the flow behind the cylinder does not turn back")
    return float(ends[0] - 0.5)


def cylinder_re40(runner: Runner) -> Iterator[Check]:
    """steady cylinder wake on an O-grid, Re = 40"""
    run = run_steady_cylinder(runner, 128)
    yield near("Cd, 128 x 160", coefficients(run, "cylinder")[0], references.value("cylinder_re40", "drag"), 2)
    yield near("wake length", wake_length(run), references.value("cylinder_re40", "wake_length"), 3)
    yield steady_steps([run])

    with figures.panels(runner, "cylinder_re40", 2, height=2.8) as (mesh, picture):
        for axes in (mesh, picture):
            axes.axis((-1.5, 4, -1.5, 1.5))
        plot.grid(mesh, run.fields())
        figures.flow(picture, run.fields(), "pressure and streamlines", limits=(-0.5, 0.58))


def cylinder_re100(runner: Runner) -> Iterator[Check]:
    """vortex street on an O-grid, Re = 100"""
    run = runner.run("cylinder", n=128)
    shedding = Shedding.of(run)
    for quantity, name, result, percent in (
        ("Strouhal number, 128 x 160", "strouhal", shedding.strouhal, 2),
        ("lift amplitude", "lift_amplitude", float(np.ptp(shedding.lift)) / 2, 5),
        ("mean Cd", "drag", time_mean(shedding.time, shedding.drag, 0), 2),
    ):
        yield near(quantity, result, references.value("cylinder_re100", name), percent)

    with figures.panels(runner, "cylinder_re100", 2, height=2.6) as (picture, forces):
        picture.axis((-2, 12, -3.5, 3.5))
        figures.field(picture, run.fields(), "vorticity_z", "vorticity", limits=(-2, 2))
        shedding.draw(forces)


def cylinder_thin_cells(runner: Runner) -> Iterator[Check]:
    """the same with wall cells of 1e-4 diameters, at default settings"""
    radius = "(0.5 + (2.4*eta + 18*eta^2 + (far - 20.9)*eta^12)/(1 + exp(5.25 - 42*eta)))"
    angle = "2*pi*xi - wake*sin(2*pi*xi)"
    grid = {"grid.x": f"{radius}*cos({angle})", "grid.y": f"-{radius}*sin({angle})"}
    run = runner.run("cylinder", grid | {"time": "{end: 100}"}, n=128)
    shedding, loads = Shedding.of(run), run.table("boundaries/cylinder")
    yield near("Strouhal number, 128 x 160", shedding.strouhal, references.value("cylinder_re100", "strouhal"), 2)
    yield near("mean Cd", time_mean(shedding.time, shedding.drag, 0), references.value("cylinder_re100", "drag"), 2)
    zigzag = largest(np.diff(2 * loads["force_x"][loads["time"] > 0.5], 4)) / 16
    yield below("part of Cd that alternates from step to step, after t = 0.5", zigzag, 1e-3)
    yield below("warnings", len(run.summary["warnings"]), 1)

    with figures.panels(runner, "cylinder_thin_cells", 2, height=2.4) as (start, whole):
        start.loglog(loads["time"][1:], 2 * loads["force_x"][1:], ".-")
        start.set(title="Cd at each step", xlabel="t", xlim=(loads["time"][1], 5))
        for name, column in (("Cd", "force_x"), ("Cl", "force_y")):
            whole.plot(loads["time"], 2 * loads[column], label=name)
        whole.set(xlabel="t", ylim=(-0.6, 1.8))


def backward_step(runner: Runner) -> Iterator[Check]:
    """steady flow over a backward-facing step, Re = 800"""
    runs = [runner.run("backward_step", n=n) for n in (40, 80)]
    yield steady_steps(runs)
    floors = [run.table("surfaces/floor") for run in runs]
    coarse, fine = (upward_crossings(floor["x"], floor["shear_x"])[-1] for floor in floors)
    yield noted("reattachment, 300 x 40", coarse)
    yield noted("reattachment, 600 x 80", fine)


def schaefer_turek_values(run: Result) -> dict[str, float]:
    drag, lift = coefficients(run, "cylinder", 0.2, _CHANNEL_DIAMETER)
    front, back = run.table("samples/poles")["p"]
    return {"drag": drag, "lift": lift, "pressure_difference": front - back}


def schaefer_turek_steady(runner: Runner) -> Iterator[Check]:
    """cylinder in a channel on five blocks, benchmark 2D-1"""
    run = runner.run("cylinder_in_channel", n=48)
    for name, result in schaefer_turek_values(run).items():
        reference = references.value("cylinder_in_channel_steady", name)
        yield near(name.replace("_", " "), result, reference, None if name == "lift" else 0.5)
    yield steady_steps([run])

    with figures.panels(runner, "schaefer_turek_steady", 2, height=2.2) as (mesh, picture):
        for axes in (mesh, picture):
            axes.axis((0, 1, 0, 0.41))
        plot.grid(mesh, run.fields(), width=0.15)
        figures.flow(picture, run.fields(), "pressure and streamlines")


def schaefer_turek_periodic(runner: Runner) -> Iterator[Check]:
    """cylinder in a channel on five blocks, benchmark 2D-2"""
    start = runner.run("cylinder_in_channel", {"time": "{end: 6, cfl: 1.5}"}, n=24, peak=1.5)
    run = runner.run(
        "cylinder_in_channel", {"time": "{end: 2.5, cfl: 1.5}", "initial.from": start.folder}, n=64, peak=1.5
    )
    shedding = Shedding.of(run, _CHANNEL_DIAMETER)
    for quantity, name, result, percent in (
        ("Strouhal number, 24,576 cells", "strouhal", shedding.strouhal, 1),
        ("largest Cd", "drag_max", shedding.drag.max(), 1),
        ("largest Cl", "lift_max", shedding.lift.max(), None),
    ):
        yield near(quantity, result, references.value("cylinder_in_channel_periodic", name), percent)

    with figures.panels(runner, "schaefer_turek_periodic", 2, height=2) as (picture, forces):
        picture.axis((0, 1.3, 0, 0.41))
        figures.field(picture, run.fields(), "vorticity_z", "vorticity", limits=(-40, 40))
        shedding.draw(forces)


def naca0012(runner: Runner) -> Iterator[Check]:
    """NACA 0012 on a C-grid from a Plot3D file, Re = 1000"""
    grid = runner.folder / "naca0012.xyz"
    subprocess.run([sys.executable, CASES / "grids/naca0012.py", grid, "--refine", "2"], check=True)
    runs = {degrees: runner.run("naca0012", {"grid.file": grid}, incidence=degrees) for degrees in (0, 4)}
    drag, lift = coefficients(runs[0], "aerofoil")
    yield below("Cl at zero incidence, 224 x 64", abs(lift), 1e-6)
    yield noted("Cd at zero incidence", drag)
    stream = np.array([np.cos(np.radians(4)), np.sin(np.radians(4))])
    ours, theirs = (
        coefficients(runs[4], "aerofoil"),
        2 * against_openfoam.force_on_aerofoil(runner, runs[4], stream, 1000),
    )
    for name, direction in (("Cl", np.array([-stream[1], stream[0]])), ("Cd", stream)):
        yield near(f"{name} at 4 degrees, against simpleFoam", float(ours @ direction), float(theirs @ direction), 3)
    yield steady_steps(runs.values())

    with figures.panels(runner, "naca0012", 2, height=2.6) as (picture, pressure):
        picture.axis((-0.3, 1.5, -0.45, 0.45))
        figures.field(picture, runs[4].fields(), "speed", "speed at 4°", limits=(0, 1.2))
        plot.grid(picture, runs[4].fields(), width=0.1)
        for degrees, run in runs.items():
            surface = run.table("surfaces/aerofoil")
            pressure.plot(surface["x"], -2 * surface["p"], label=f"{degrees}°")
        pressure.set(title="-Cp", xlabel="x")
