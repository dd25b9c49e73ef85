#!/usr/bin/python3
"""Time and peak memory of `skewflow check` on binary Gmsh meshes of a cube, whose nodes and cells are shuffled."""

import argparse
import tempfile
import time
from pathlib import Path

import common
import numpy as np

CASE = "grid: {file: cube.msh, periodic: [i, j, k]}\nphysics: {reynolds: 100}\ntime: {end: 1}\n"
CORNERS = [(i, j, k) for k in (0, 1) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))]


def write_cube(file: Path, n: int) -> None:
    random = np.random.default_rng(1)
    tags = (1 + random.permutation((n + 1) ** 3)).astype(np.int32)
    nodes = np.empty(len(tags), [("tag", np.int32), ("position", np.float64, 3)])
    nodes["tag"] = 1 + np.arange(len(tags))
    nodes["position"][tags - 1] = np.indices((n + 1,) * 3).reshape(3, -1).T / n
    lattice, order = tags.reshape((n + 1,) * 3), random.permutation(n**3)
    with file.open("wb") as stream:
        stream.write(b"$MeshFormat\n2.2 1 8\n%b\n$EndMeshFormat\n$Nodes\n%d\n" % (np.int32(1).tobytes(), len(tags)))
        nodes.tofile(stream)
        stream.write(b"\n$EndNodes\n$Elements\n%d\n%b" % (n**3, np.array([5, n**3, 0], np.int32).tobytes()))
        columns = [lattice[i : i + n, j : j + n, k : k + n].ravel()[order] for i, j, k in CORNERS]
        np.stack([1 + np.arange(n**3, dtype=np.int32), *columns], axis=1).tofile(stream)
        stream.write(b"\n$EndElements\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, nargs="+", default=[54, 108, 216], help="along each side (54 108 216)")
    rows = []
    with tempfile.TemporaryDirectory() as name:
        (Path(name) / "case.yaml").write_text(CASE)
        for n in parser.parse_args().cells:
            write_cube(Path(name) / "cube.msh", n)
            started = time.perf_counter()
            report = common.run(
                ["/usr/bin/time", "-f", "%M", common.PROGRAM, "check", "case.yaml"], Path(name), common.environment(2)
            )
            seconds, peak = time.perf_counter() - started, 1024 * int(report.split()[-1])
            rows.append(
                [n**3, report.count(": cells "), f"{seconds:.1f}", f"{1e6 * seconds / n**3:.1f}", f"{peak / n**3:.0f}"]
            )
    common.print_table(["cells", "blocks", "seconds", "microseconds a cell", "peak bytes a cell"], rows)


if __name__ == "__main__":
    main()
