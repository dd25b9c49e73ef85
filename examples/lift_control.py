#!/usr/bin/env python3
"""Lowers the swinging lift of a cylinder at Re = 100 by feedback on its rotation.

A cylinder that spins anticlockwise in a stream along x is pushed down (the Magnus effect). So after each step the lift
is read, and the spin follows it:

    d(spin)/dt = (gain * lift coefficient - spin) / lag

The lag stands for the inertia of the drive. Under `mpirun`, start it as `python -m mpi4py`, with --mpi.
"""

import argparse
import importlib
import math
from pathlib import Path

import numpy as np
import skewflow

CASE = Path(__file__).resolve().parents[1] / "cases" / "cylinder.yaml"
WINDOW = 30  # about five periods of the shedding


def control(flow: skewflow.Simulation, gain: float, lag: float, until: float) -> skewflow.Array:
    """Runs with feedback. Returns the rows time, drag coefficient, lift coefficient and spin."""
    history = []
    spin, last_time = 0.0, flow.time
    while flow.step(until):
        drag, lift, _ = 2 * flow.loads()["cylinder"].force
        spin += (gain * lift - spin) * (1 - math.exp(-(flow.time - last_time) / lag))
        flow.set_constants(spin=spin)
        history.append((flow.time, drag, lift, spin))
        last_time = flow.time
    return np.array(history).T


def figures(history: skewflow.Array) -> tuple[float, float, float]:
    """The mean drag, and the root mean squares of the lift and the spin, over the last window."""
    _, drag, lift, spin = history[:, history[0] > history[0, -1] - WINDOW]
    return float(drag.mean()), math.sqrt(np.mean(lift**2)), math.sqrt(np.mean(spin**2))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cells", type=int, default=64, help="around the cylinder")
    parser.add_argument("--gain", type=float, default=20)
    parser.add_argument("--lag", type=float, default=0.1)
    parser.add_argument("--duration", type=float, default=100, help="without feedback, and then with it")
    parser.add_argument("--mpi", action="store_true", help="share the grid among the ranks")
    options = parser.parse_args()
    rank = importlib.import_module("mpi4py.MPI").COMM_WORLD.rank if options.mpi else 0

    flow = skewflow.Simulation(
        CASE,
        {
            "constants.n": options.cells,
            "constants.spin": 0,  # the angular velocity
            "boundaries.cylinder.velocity": ["-spin*y", "spin*x"],
            "time": {"end": 2 * options.duration, "dt": 3.2 / options.cells},
        },
    )
    free = figures(control(flow, 0, options.lag, options.duration))
    held = figures(control(flow, options.gain, options.lag, 2 * options.duration))
    if rank != 0:
        return
    for title, (drag, lift, spin) in (("without feedback", free), ("with feedback", held)):
        print(f"{title:16}  mean Cd {drag:.3f}  rms Cl {lift:.4f}  rms spin {spin:.3f}")
    print(f"the lift is lower by {100 * (1 - held[1] / free[1]):.0f}%")


if __name__ == "__main__":
    main()
