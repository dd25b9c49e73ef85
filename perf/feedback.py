#!/usr/bin/env python3
"""What it costs to change a constant in every step from Python, against a step without.

The change is too small to alter the iterations. The two simulations take turns step by step, and times are the
process's own, on one thread. It needs a build with -DSKEWFLOW_BINDINGS=ON.
"""

import argparse
import os
import statistics
import sys
import time
from typing import Any

import common

sys.path.insert(0, str(common.PROGRAM.parent / "python"))
import skewflow  # noqa: E402

SPIN = {"boundaries.cylinder.velocity": ["-a*y", "a*x"], "time": {"end": 100}}
LID = {"boundaries.lid.velocity": ["1 + a", 0, 0], "time": {"end": 100}}
CASES: list[tuple[str, str, dict[str, Any]]] = [
    ("a cylinder's spin", "cylinder", {"constants.n": 64, **SPIN}),
    ("a cylinder's spin", "cylinder", {"constants.n": 256, **SPIN}),
    ("a cavity's lid", "cubic_cavity", {"grid.cells": [64, 64, 64], **LID}),
    ("a uniform force", "taylor_green_3d", {"constants.n": 64, "physics.force": ["a", 0, 0]}),
    ("a force that varies in space", "taylor_green_3d", {"constants.n": 64, "physics.force": ["a*sin(y)", 0, 0]}),
]


def seconds_of_step(flow: skewflow.Simulation, **constants: float) -> float:
    started = time.process_time()
    if constants:
        flow.set_constants(**constants)
    flow.step()
    return time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--steps", type=int, default=30)
    options = parser.parse_args()
    os.environ["OMP_NUM_THREADS"] = "1"
    rows = []
    for what, case, settings in CASES:
        plain, steered = (
            skewflow.Simulation(common.ROOT / f"cases/{case}.yaml", {"constants.a": 1e-6, **settings}) for _ in range(2)
        )
        turns = [(seconds_of_step(plain), seconds_of_step(steered, a=1e-6 + 1e-9 * n)) for n in range(options.steps)]
        without, with_change = (1e3 * statistics.median(times) for times in zip(*turns))
        cells = " x ".join(map(str, reversed(plain.shapes[0])))
        rows.append([what, cells, f"{without:.1f}", f"{with_change:.1f}", f"{with_change / without:.2f}"])
    common.print_table(["the constant is", "cells", "ms a step", "with a change", "ratio"], rows)


if __name__ == "__main__":
    main()
