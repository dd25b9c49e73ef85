#!/usr/bin/python3
"""Times skewflow, at default settings, and a CaNS program that is already built, each at its own step.

vortex: the Taylor-Green vortex at Re = 1600 to t = 10, with the largest error of the energy against a spectral run.
channel: cases/channel.yaml. Both start from the same turbulent field, which skewflow makes on half as many cells a
side. CaNS runs with explicit diffusion and with diffusion implicit across the channel.
"""

import argparse
import tempfile
from math import pi
from pathlib import Path

import cans
import common
import numpy as np
from cans import listed
from skewflow import Result, read_table


def vortex(folder: Path, program: Path, cells: int, cores: int) -> None:
    spectral = read_table(common.ROOT / "validation/reference/taylor_green.csv")
    settings = [f"constants.n={cells}", "constants.warp=0", "time={end: 10}", "output={}"]
    ours = common.run_case(common.ROOT / "cases/taylor_green_3d.yaml", folder / "ours", settings, cores)
    history = Result(folder / "ours").history

    flow = {"l": listed(*[2 * pi] * 3), "visci": 1600, "inivel": "'tgv'", "time_max": 10}
    case = cans.Case(folder / "cans", (cells,) * 3, False, **flow, isave=10, is_overwrite_save="F")
    theirs = case.run(program, cores)
    times, energy = np.array([state for state in case.energies() if state[0] <= 10]).T
    exact = np.interp(times, spectral["t"], spectral["kinetic_energy"])
    runs = {"skewflow": (ours, np.interp(times, history["time"], history["kinetic_energy"])), "CaNS": (theirs, energy)}
    rows = [
        [name, run.steps, f"{run.seconds:.1f}", f"{run.ns_per_cell:.0f}", f"{100 * np.abs(own / exact - 1).max():.2f}"]
        for name, (run, own) in runs.items()
    ]
    common.print_table(["program", "steps", "seconds", "ns per cell and step", "largest error of the energy, %"], rows)
    print(f"\nskewflow is {theirs.seconds / theirs.time * ours.time / ours.seconds:.2f} times as fast")


def channel(folder: Path, program: Path, cells: int, cores: int) -> None:
    def run(name: str, size: int, end: float, start: str = "") -> common.Timing:
        settings = [f"constants.n={size}", f"time={{end: {end}}}", "statistics=null"]
        settings += [f"initial={{from: {folder / start}}}"] if start else []
        return common.run_case(common.ROOT / "cases/channel.yaml", folder / name, settings, cores)

    run("coarse", cells // 2, 50)
    run("start", cells, 1.5, "coarse")
    runs = {"skewflow": run("ours", cells, 4, "start")}

    block = Result(folder / "start").fields()[0]
    u, v, w, p = (block[name].swapaxes(0, 1) for name in "uwvp")  # its walls are in z
    u, v, w = ((values + np.roll(values, -1, axis)) / 2 for values, axis in ((u, 2), (v, 1), (w, 0)))
    w[-1] = 0
    flow = {"l": listed(1.5 * pi, 0.75 * pi, 2), "gr": 3.6, "visci": 2792.8, "is_forced": "T, F, F", "velf": "1, 0, 0"}
    for is_implicit, axis, end in ((False, 1, 0.2), (True, 1, 2), (True, 3, 2)):
        name = f"CaNS, {'implicit' if is_implicit else 'explicit'}, pencils along {'xyz'[axis - 1]}"
        case = cans.Case(folder / name, (cells, cells, 4 * cells // 3), True, **flow, time_max=end, ipencil_axis=axis)
        case.start_from({"u": u, "v": v, "w": w, "p": p})
        runs[name] = case.run(program, cores, is_implicit)
    rows = [
        [name, f"{one.time / one.steps:.4f}", f"{one.ns_per_cell:.0f}", f"{one.seconds / one.time:.2f}"]
        for name, one in runs.items()
    ]
    common.print_table(["program", "mean dt", "ns per cell and step", "seconds per unit of time"], rows)
    ours, *theirs = (one.seconds / one.time for one in runs.values())
    print(f"\nskewflow is {min(theirs) / ours:.2f} times as fast as the best of these")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("flow", choices=["vortex", "channel"])
    parser.add_argument("program", type=Path, help="CaNS, in double precision")
    parser.add_argument("--cells", type=int, help="along x (vortex: 128, channel: 96)")
    parser.add_argument("--cores", type=int, default=2, help="threads of skewflow and ranks of CaNS (2)")
    options = parser.parse_args()
    compare, cells = (vortex, 128) if options.flow == "vortex" else (channel, 96)
    with tempfile.TemporaryDirectory() as folder:
        compare(Path(folder), options.program, options.cells or cells, options.cores)


if __name__ == "__main__":
    main()
