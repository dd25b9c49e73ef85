"""Result folders made without the solver, for sizes that a test could not compute, and a count of the bytes read."""

from pathlib import Path

import h5py
import numpy as np
import pytest


def write_blocks(path, blocks, **attributes):
    path.parent.mkdir(parents=True, exist_ok=True)
    with h5py.File(path, "w") as file:
        file.attrs.update(format=1, blocks=len(blocks), **attributes)
        for number, arrays in enumerate(blocks, 1):
            for name, values in arrays.items():
                file[f"block_{number}/{name}"] = values


def box(*lines):
    """The nodes at all combinations of the x, y and, in 3D, z given."""
    coordinates = np.meshgrid(*lines[::-1], indexing="ij")[::-1]
    return np.stack([*coordinates, 0 * coordinates[0]][:3], axis=-1).astype(float)


def make_result(folder, nodes, snapshots):
    """One block. `snapshots` holds the arrays by name at the steps 0, 1, ..., which are half a unit of time apart."""
    write_blocks(folder / "fields/grid.h5", [{"nodes": nodes}])
    for step, arrays in enumerate(snapshots):
        write_blocks(folder / f"fields/step_{step:08}.h5", [arrays], step=step, time=step / 2)
    (folder / "history.csv").write_text("step,time\n0,0\n")
    (folder / "case.yaml").write_text("time: {end: 1}\n")
    return folder


def bytes_read(action):
    """What the process asks of the operating system during `action`, and the action's result."""
    counters = Path("/proc/self/io")
    if not counters.exists():
        pytest.skip("needs Linux's count of the bytes read")
    before = int(counters.read_text().split()[1])
    result = action()
    return int(counters.read_text().split()[1]) - before, result
