#!/usr/bin/env python3
"""A step of the Taylor-Green vortex with a force that is a formula of place and time, against a step without.

The force is weak, so that both runs take the same iterations. They take turns, and the best time of each counts.
"""

import argparse
import tempfile
from pathlib import Path

import common

FORCE = "[0.01*sin(y - t)*cos(z), 0.01*cos(x)*sin(z)*exp(-t), 0.01*sin(x + y)*cos(2*t)]"


def seconds(settings: list[str], threads: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        return common.run_case(common.ROOT / "cases/taylor_green_3d.yaml", Path(folder), settings, threads).seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cells", type=int, default=64)
    parser.add_argument("--steps", type=int, default=40)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--force", default=FORCE, help=FORCE)
    options = parser.parse_args()
    rows = []
    for warp in (0, 0.5):
        plain = [f"constants.n={options.cells}", f"constants.warp={warp}", "output={}"]
        plain += [f"time.dt={2.56 / options.cells}", f"time.max_steps={options.steps}"]
        forced = [*plain, f"physics.force={options.force}"]
        turns = [(seconds(plain, options.threads), seconds(forced, options.threads)) for _ in range(3)]
        without, with_force = (1e9 * min(times) / (options.steps * options.cells**3) for times in zip(*turns))
        rows.append([warp, f"{without:.0f}", f"{with_force:.0f}", f"{with_force / without:.2f}"])
    common.print_table(["warp", "ns per cell and step", "with the force", "ratio"], rows)


if __name__ == "__main__":
    main()
