#!/usr/bin/python3
"""Compares files of `skewflow bench --json` from several machines: a table, a plot and a portability figure.

The figure is the performance portability of Pennycook, Sewall and Lee: the harmonic mean of a code's efficiency over
a set of platforms, and zero if it fails to run on one. Efficiency here is the share of each machine's own triad.
"""

import argparse
from pathlib import Path
from statistics import harmonic_mean

import common
from common import Bench

STEP = "whole step"


def platform(bench: Bench) -> str:
    return f"{bench['device']} ({bench['backend']}, {bench['ranks']} x {bench['threads']})"


def shares(bench: Bench) -> dict[str, float]:
    return {STEP: bench["step"]["triad_share"], **{one["name"]: one["triad_share"] for one in bench["kernels"]}}


def compared_names(benches: list[Bench], count: int) -> list[str]:
    """The step and the costliest kernels among those that every machine ran."""
    return [name for name in shares(benches[0]) if all(name in shares(bench) for bench in benches)][: count + 1]


def plot(benches: list[Bench], names: list[str], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 2.5 + 0.2 * len(names) * len(benches)), layout="constrained")
    speed, share = figure.add_subplot(1, 3, 1), figure.add_subplot(1, 3, (2, 3))
    height = 0.8 / len(benches)
    for index, bench in enumerate(benches):
        label = platform(bench).replace("$", r"\$")
        speed.barh(index, 1e3 / bench["step"]["ns_per_cell"], label=label)
        rows = [row - 0.4 + (index + 0.5) * height for row in range(len(names))]
        share.barh(rows, [100 * shares(bench)[name] for name in names], height)
    speed.set(xlabel="million cell steps per second", yticks=[])
    share.set_yticks(range(len(names)), [name.replace("$", r"\$") for name in names])
    share.set_xlabel("bandwidth, % of the machine's triad")
    speed.invert_yaxis()
    share.invert_yaxis()
    figure.legend(loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False)
    figure.savefig(path, dpi=130, bbox_inches="tight")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--kernels", type=int, default=5, help="how many of the costliest kernels to show (5)")
    parser.add_argument("--plot", type=Path, help="picture to write (.png, .svg, .pdf)")
    options = parser.parse_args()
    benches = [common.read_bench(file) for file in options.files]
    if len({bench["warp"] for bench in benches}) > 1:
        parser.error("the files have different values of --warp, and so ran different kernels")

    names = compared_names(benches, options.kernels)
    rows = [
        ["cells", *(f"{bench['cells']}^3" for bench in benches), ""],
        ["ns per cell and step", *(f"{bench['step']['ns_per_cell']:.3g}" for bench in benches), ""],
        ["triad, GB/s", *(f"{bench['triad_gb_per_s']:.0f}" for bench in benches), ""],
    ]
    for name in names:
        each = [shares(bench)[name] for bench in benches]
        rows.append([name, *(f"{value:.0%}" for value in (*each, harmonic_mean(each)))])
    common.print_table(["", *map(platform, benches), "portability"], rows)
    if options.plot:
        plot(benches, names, options.plot)


if __name__ == "__main__":
    main()
