#!/usr/bin/env python3
"""Measures how the time and memory of a Taylor-Green step change with threads, ranks and grid size."""

import argparse

import common


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=128, help="cells per side (128); the last run has twice as many")
    parser.add_argument("--warp", type=float, default=0.5, help="amplitude of the warp (0.5)")
    parser.add_argument("--steps", type=int, default=10, help="time steps (10)")
    parser.add_argument("--cores", type=int, default=2, help="most threads, and most ranks (2)")
    options = parser.parse_args()
    cells, cores = options.cells, options.cores

    counts = sorted({cores, *(2**power for power in range(1, cores.bit_length()))} - {1})
    runs = [(cells, 1, 1), *((cells, 1, n) for n in counts), *((cells, n, 1) for n in counts), (2 * cells, 1, cores)]
    benches = [
        common.run_bench(ranks, threads, cells=size, warp=options.warp, steps=options.steps)
        for size, ranks, threads in runs
    ]

    print(f"Warp {options.warp:g}, {options.steps} steps of dt = 2.56 / cells per side\n")
    rows = [
        [
            f"{bench['cells']}^3",
            bench["ranks"],
            bench["threads"],
            f"{bench['step']['ns_per_cell']:.1f}",
            f"{benches[0]['step']['ns_per_cell'] / bench['step']['ns_per_cell']:.2f}",
            f"{bench['step']['pressure_iterations']:.1f}",
            f"{bench['peak_bytes_per_cell']:.0f}",
        ]
        for bench in benches
    ]
    header = ["cells", "ranks", "threads", "ns per cell and step", "speed-up", "pressure iterations", "bytes per cell"]
    common.print_table(header, rows)


if __name__ == "__main__":
    main()
