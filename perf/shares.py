#!/usr/bin/python3
"""What one rank spends on set-up and output, as the ranks grow in number: the most of any rank, from Linux's counts.

The run reads a warped periodic cube from a Plot3D file, takes no step, and writes the grid, a snapshot and a
checkpoint. `check` stops after the grid. The counts hold with more ranks than cores; CPU time then includes waiting.
"""

import argparse
import itertools
import json
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import common
import numpy as np

CASE = "grid: {file: cube.xyz, periodic: [i, j, k]}\nphysics: {reynolds: 100}\ntime: {end: 0, dt: 1}\n"
COUNTS = {"rchar": "read, MB", "syscr": "reads", "wchar": "written, MB", "syscw": "writes"}


def write_cube(file: Path, cells: int, blocks_along: int, as_text: bool) -> None:
    cuts = [cells * n // blocks_along for n in range(blocks_along + 1)]
    blocks = list(itertools.product(zip(cuts, cuts[1:]), repeat=3))
    separator = "\n" if as_text else ""
    with file.open("wb") as stream:
        header = [len(blocks), *(hi - lo + 1 for block in blocks for lo, hi in block)]
        np.array(header, dtype=np.int32).tofile(stream, separator)
        for block in blocks:
            z, y, x = np.meshgrid(*(2 * np.pi / cells * np.arange(lo, hi + 1) for lo, hi in block[::-1]), indexing="ij")
            stream.write(separator.encode())
            (np.stack([x, y, z]) + 0.3 * np.sin(x) * np.sin(y) * np.sin(z)).tofile(stream, separator)


def count_one_rank(command: list[str]) -> None:
    """Linux adds a child's counts to those of the process that has waited for it."""

    def counts() -> dict[str, int]:
        return {line.split(":")[0]: int(line.split()[1]) for line in Path("/proc/self/io").read_text().splitlines()}

    before = counts()
    subprocess.run(command, check=True, close_fds=False)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    own = {name: value - before[name] for name, value in counts().items()}
    Path(f"rank_{os.getpid()}.json").write_text(
        json.dumps({**own, "peak": 1024 * usage.ru_maxrss, "cpu": usage.ru_utime})
    )


def measure(folder: Path, command: str, ranks: int) -> dict[str, float]:
    launcher = ["mpirun", "--oversubscribe", "--bind-to", "none", "-np", str(ranks)]
    program = [str(common.PROGRAM), command, "case.yaml", *(["--overwrite"] if command == "run" else [])]
    quiet = {**common.environment(), "OMP_PROC_BIND": "false", "OMPI_MCA_mpi_yield_when_idle": "1"}
    common.run([*launcher, sys.executable, Path(__file__).resolve(), "--rank", *program], folder, quiet)
    files = list(folder.glob("rank_*.json"))
    each = [json.loads(file.read_text()) for file in files]
    for file in files:
        file.unlink()
    return {name: max(counts[name] for counts in each) for name in each[0]}


def main() -> None:
    if sys.argv[1:2] == ["--rank"]:
        return count_one_rank(sys.argv[2:])
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command", choices=["run", "check"])
    parser.add_argument("--cells", type=int, default=120, help="along each side (120)")
    parser.add_argument("--blocks", type=int, default=1, help="along each side (1)")
    parser.add_argument("--ranks", type=int, nargs="+", default=[1, 2, 4, 8])
    parser.add_argument("--text", action="store_true", help="a text file, not a binary one")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "case.yaml").write_text(CASE)
        write_cube(folder / "cube.xyz", options.cells, options.blocks, options.text)
        size = (folder / "cube.xyz").stat().st_size
        print(f"{options.cells}^3 cells in {options.blocks**3} block(s); the file has {size / 1e6:.1f} MB")
        rows = []
        for ranks in options.ranks:
            most = measure(folder, options.command, ranks)
            counts = [f"{most[key] / 1e6:.1f}" if "MB" in title else most[key] for key, title in COUNTS.items()]
            rows.append([ranks, f"{most['cpu']:.1f}", f"{most['peak'] / 1e6:.0f}", *counts])
    common.print_table(["ranks", "CPU, s", "peak, MB", *COUNTS.values()], rows)


if __name__ == "__main__":
    main()
