#!/usr/bin/env python3
"""Write a C-grid around a NACA 0012 aerofoil of chord 1 as a 2D Plot3D text file.

The map w = sqrt(z - focus), with the focus inside the nose, unfolds aerofoil and wake to a low bump on
the real axis. A grid of upright lines over that bump is nearly orthogonal, and stays so when mapped back.
i runs from the outlet under the aerofoil, round the nose and back; j runs outwards.
"""

import argparse
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

THICKNESS = 0.12
FOCUS = 1.1019 * THICKNESS**2 / 2  # half the nose radius
WAKE_LENGTH = 15.0
UPSTREAM_DISTANCE = 10.0
WALL_CLUSTERING = 5.5


def half_thickness(x: NDArray[np.float64]) -> NDArray[np.float64]:
    """The four-digit NACA profile, in the form whose trailing edge is closed."""
    polynomial = np.polyval([-0.1036, 0.2843, -0.3516, -0.1260, 0.0], x)
    return np.asarray(5 * THICKNESS * (0.2969 * np.sqrt(x) + polynomial))


def wake_stations(first_width: float, cells: int) -> NDArray[np.float64]:
    """x behind the trailing edge, in cells that grow at a fixed rate from `first_width`."""
    rates = np.linspace(1, 2, 1001)
    widths = first_width * rates[:, None] ** np.arange(cells)
    best = widths[np.argmin(abs(widths.sum(axis=1) - WAKE_LENGTH))]
    return np.asarray(1 + np.cumsum(best))


def c_grid(surface_cells: int, wake_cells: int, normal_cells: int) -> NDArray[np.complex128]:
    """Nodes x + iy, indexed [j, i]. `surface_cells` and `wake_cells` count one side."""
    s = np.linspace(0, 1, surface_cells + 1)
    x = s**2 * (2.7 - 1.7 * s)
    surface = x + 1j * half_thickness(x)
    surface[-1] = 1
    bump = np.sqrt(np.concatenate([surface, wake_stations(x[-1] - x[-2], wake_cells)]) - FOCUS)
    height = np.sinh(WALL_CLUSTERING * np.linspace(0, 1, normal_cells + 1)) / np.sinh(WALL_CLUSTERING)
    upper = (bump + 1j * height[:, None] * (np.sqrt(UPSTREAM_DISTANCE) - bump.imag)) ** 2 + FOCUS
    return np.concatenate([np.conj(upper[:, :0:-1]), upper], axis=1)


def write_plot3d(path: Path, nodes: NDArray[np.complex128]) -> None:
    lines = ["1", f"{nodes.shape[1]} {nodes.shape[0]}"]
    for coordinate in (nodes.real, nodes.imag):
        lines += [" ".join(f"{value:.7g}" for value in row) for row in np.round(coordinate, 12) + 0.0]
    path.write_text("\n".join(lines) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description="Write a C-grid around a NACA 0012 aerofoil as a Plot3D file.")
    parser.add_argument("file", type=Path)
    parser.add_argument("--refine", type=int, choices=range(1, 9), default=1, help="multiple of 112 x 32 cells")
    arguments = parser.parse_args()
    write_plot3d(arguments.file, c_grid(32 * arguments.refine, 24 * arguments.refine, 32 * arguments.refine))


if __name__ == "__main__":
    main()
