#!/usr/bin/python3
"""What things cost beside the plainest run of this program.

walls: a step of the hill and of a cylinder with thin wall cells, against the Cartesian vortex on 96^3 cells with
  dt = 0.03. Set-up is all of the process but its steps, so it includes the last output.
conservative: the inviscid vortex with `conservative` at a tight tolerance, against the default scheme.
single: `skewflow bench` of build/openmp-single against the program in double precision.
memory: the peak of `skewflow run` with its snapshot, on 256^3 cells of the warped vortex and as many of the hill.
planes: 20 steps of the Cartesian vortex on 128^3 cells with a plane every ten. The cost of one plane is too small to
  time that way, so it is taken from a run with 30 in each step: ten across each direction.
statistics: a step of the channel with each kind of statistics, against one with the means alone.
The last two take the least of --turns. With --cpu they run one thread and time its CPU, for a loaded machine.
"""

import argparse
import resource
import tempfile
from functools import partial
from pathlib import Path

import common
from skewflow import Result

VORTEX = common.ROOT / "cases/taylor_green_3d.yaml"
HILL = common.ROOT / "cases/periodic_hill.yaml"


def walls(folder: Path) -> None:
    cases = {
        "vortex": (VORTEX, ["constants.n=96", "constants.warp=0", "time={end: 1.8, dt: 0.03}", "output={}"]),
        "hill": (HILL, ["time.max_steps=60", "statistics=null"]),
        "cylinder": (common.ROOT / "perf/thin_cylinder.yaml", ["time.max_steps=40"]),
    }
    turns = [{name: common.run_case(case, folder, sets) for name, (case, sets) in cases.items()} for _ in range(2)]
    best = {name: min((turn[name] for turn in turns), key=lambda run: run.seconds) for name in cases}
    rows = [
        [
            name,
            f"{run.time / run.steps:.4f}",
            f"{run.ns_per_cell:.0f}",
            f"{run.ns_per_cell / best['vortex'].ns_per_cell:.2f}",
            f"{run.other_seconds / run.seconds * run.steps:.0f}",
        ]
        for name, run in best.items()
    ]
    common.print_table(["flow", "mean dt", "ns per cell and step", "ratio", "set-up, in steps"], rows)


def conservative(folder: Path) -> None:
    rows = []
    for warp in (0, 0.5):
        plain = ["constants.n=48", f"constants.warp={warp}", "physics.reynolds=.inf", "time={end: 10}", "output={}"]
        default = common.run_case(VORTEX, folder, plain)
        exact = common.run_case(VORTEX, folder, [*plain, "scheme={interpolation: conservative, outer_tolerance: 4e-9}"])
        history = Result(folder).history
        drift = abs(history["kinetic_energy"] / history["kinetic_energy"][0] - 1).max()
        outer = history["outer_iterations"][1:].mean()
        rows.append([warp, f"{drift:.1e}", f"{outer:.1f}", f"{exact.seconds / default.seconds:.1f}"])
    common.print_table(["warp", "largest drift of the energy", "outer iterations", "cost over the default's"], rows)


def single(folder: Path) -> None:
    rows = []
    workloads: dict[str, dict[str, object]] = {
        "vortex": {},
        "warped vortex": {"warp": 0.5},
        "hill": {"workload": "hill"},
    }
    for name, options in workloads.items():
        programs = (common.PROGRAM, common.ROOT / "build/openmp-single/skewflow")
        double, own = (common.run_bench(1, 2, program, **options) for program in programs)
        speed = double["step"]["seconds"] / own["step"]["seconds"]
        rows.append([name, f"{speed:.2f}", f"{own['peak_bytes_per_cell'] / double['peak_bytes_per_cell']:.2f}"])
    common.print_table(["workload", "speed over double's", "memory over double's"], rows)


def memory(folder: Path) -> None:
    rows = []
    # The system keeps only the largest peak of all children, so the smaller run comes first.
    for name, case, settings in (
        ("hill", HILL, ["constants.n=356", "statistics=null"]),
        ("warped vortex", VORTEX, ["constants.n=256", "constants.warp=0.5", "output={}"]),
    ):
        run = common.run_case(case, folder, [*settings, "time.max_steps=10" if case == HILL else "time.max_steps=2"])
        rows.append(
            [name, run.cells, f"{1024 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / run.cells:.0f}"]
        )
    common.print_table(["flow", "cells", "peak bytes a cell"], rows)


def least_seconds(case: Path, folder: Path, variants: dict[str, list[str]], cpu: bool, turns: int) -> dict[str, float]:
    """Of the steps. For CPU time, that of a run without steps is taken off the whole process's."""

    def cpu_seconds(settings: list[str]) -> float:
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        common.run_case(case, folder, settings, threads=1)
        return float(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)

    def seconds(settings: list[str]) -> float:
        return cpu_seconds(settings) if cpu else common.run_case(case, folder, settings).seconds

    times = [{name: seconds(settings) for name, settings in variants.items()} for _ in range(turns)]
    set_up = min(cpu_seconds([*next(iter(variants.values())), "time.max_steps=0"]) for _ in range(turns)) if cpu else 0
    return {name: min(turn[name] for turn in times) - set_up for name in variants}


def planes(folder: Path, cpu: bool, turns: int) -> None:
    plain = ["constants.n=128", "constants.warp=0", "time={end: 0.4, dt: 0.02}", "output={}"]
    many = [f"output.planes.{a}{n}={{{a}: {n}, every: 0.02}}" for a in "ijk" for n in range(10, 110, 10)]
    variants = {
        "no plane": plain,
        "one every ten steps": [*plain, "output.planes.k={k: 64, every: 0.2}"],
        "30 in each step": [*plain, *many],
    }
    seconds = least_seconds(VORTEX, folder, variants, cpu, turns)
    extra = {name: 100 * (value / seconds["no plane"] - 1) for name, value in seconds.items()}
    rows = [[name, f"{seconds[name]:.2f}", f"{extra[name]:.1f}"] for name in variants]
    rows.append(["that over 300", "", f"{extra['30 in each step'] / 300:.2f}"])
    common.print_table(["planes", "seconds", "% more"], rows)


def statistics(folder: Path, cpu: bool, turns: int) -> None:
    means = ["time={end: 4, dt: 0.04}", "statistics.start=0"]
    variants = {
        "means": means,
        "surfaces": [*means, "output.surfaces=[walls]"],
        "spectra of all layers": [*means, "statistics.spectra.x.along=i"],
        "budget": [*means, "statistics.budget=true"],
    }
    seconds = least_seconds(common.ROOT / "cases/channel.yaml", folder, variants, cpu, turns)
    rows = [[name, f"{value:.2f}", f"{value / seconds['means']:.2f}"] for name, value in seconds.items()]
    common.print_table(["statistics", "seconds", "ratio"], rows)


def main() -> None:
    plain = {measure.__name__: measure for measure in (walls, conservative, single, memory)}
    of_output = {measure.__name__: measure for measure in (planes, statistics)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=[*plain, *of_output])
    parser.add_argument("--cpu", action="store_true")
    parser.add_argument("--turns", type=int, default=3)
    arguments = parser.parse_args()
    measure = plain.get(arguments.what) or partial(of_output[arguments.what], cpu=arguments.cpu, turns=arguments.turns)
    with tempfile.TemporaryDirectory() as folder:
        measure(Path(folder))


if __name__ == "__main__":
    main()
