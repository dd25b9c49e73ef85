"""Writes small valid grid files of many forms into a folder, for the fuzzer to start from."""

import itertools
import os
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

GEOMETRY = """Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {1, 1, 0}; Point(4) = {0, 1, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 3}; Line(4) = {1, 4};
Curve Loop(1) = {1, 2, -3, -4}; Plane Surface(5) = {1};
Transfinite Curve{:} = 3; Transfinite Surface{5}; Recombine Surface{5};
Periodic Curve{2} = {4} Translate{1, 0, 0}; Physical Curve("wall") = {1}; Physical Surface(2) = {5};
"""
SOLID = "Extrude {0, 0, 1} { Surface{5}; Layers{2}; Recombine; } Physical Volume(3) = {1};\n"
HEADER = "FoamFile {version 2.0; format ascii; class dictionary; object dictionary;}\n"
BLOCK = """vertices ((0 0 0) (1 0 0) (1 1 0) (0 1 0) (0 0 1) (1 0 1) (1 1 1) (0 1 1));
blocks (hex (0 1 2 3 4 5 6 7) (2 2 1) simpleGrading (1 1 1));
boundary (a {type cyclic; neighbourPatch b; faces ((0 4 7 3));} b {type cyclic; neighbourPatch a; faces ((1 2 6 5));}
  w {type wall; faces ((0 1 5 4) (3 7 6 2));});
"""


def records(coordinates, blocks, has_iblank):
    """Unit boxes side by side, as (is_real, values) arrays grouped into Fortran records."""
    nodes = [3] * coordinates
    indices = [index[::-1] for index in itertools.product(*map(range, nodes))]
    result = [[(False, [blocks])], [(False, nodes * blocks)]]
    for block in range(blocks):
        arrays = [(True, [index[c] / 2 + (block if c == 0 else 0) for index in indices]) for c in range(coordinates)]
        result.append(arrays + ([(False, [1] * len(indices))] if has_iblank else []))
    return result


def as_text(content):
    values = [value for record in content for _, array in record for value in array]
    runs = [(len(list(run)), value) for value, run in itertools.groupby(values)]
    return ", ".join(f"{count}*{value}" if count > 1 else f"{value}D+00" for count, value in runs).encode()


def as_binary(content, order, real, marker):
    result = b""
    for record in content:
        data = b"".join(struct.pack(f"{order}{len(a)}{real if is_real else 'i'}", *a) for is_real, a in record)
        mark = struct.pack(order + marker, len(data)) if marker else b""
        result += mark + data + mark
    return result


def meshes(work):
    for geometry, version, binary in itertools.product(
        (GEOMETRY, GEOMETRY + SOLID), ("msh22", "msh41"), ([], ["-bin"])
    ):
        (work / "mesh.geo").write_text(geometry)
        subprocess.run(
            ["gmsh", "mesh.geo", "-3", "-format", version, *binary], cwd=work, check=True, capture_output=True
        )
        yield (work / "mesh.msh").read_bytes()
    (work / "system").mkdir()
    (work / "system/blockMeshDict").write_text(HEADER + BLOCK)
    for form in ("ascii", "binary"):
        (work / "system/controlDict").write_text(f"{HEADER}deltaT 1; writeInterval 1; writeFormat {form};")
        environment = {"WM_PROJECT_DIR": "/usr/share/openfoam", **os.environ}
        subprocess.run(["blockMesh", "-case", work], env=environment, check=True, capture_output=True)
        files = {path.name.encode(): path.read_bytes() for path in (work / "constant/polyMesh").iterdir()}
        yield b"".join(b"@@" + name + data[data.index(b"FoamFile") :] for name, data in files.items())


def main(folder):
    with tempfile.TemporaryDirectory() as work:
        seeds = list(meshes(Path(work)))
    for coordinates, blocks, has_iblank in itertools.product((2, 3), (1, 2), (False, True)):
        content = records(coordinates, blocks, has_iblank)[1 if blocks == 1 else 0 :]
        seeds.append(as_text(content))
        seeds += [as_binary(content, *form) for form in itertools.product("<>", "fd", ("", "i", "q"))]
    for number, seed in enumerate(seeds):
        (folder / f"seed-{number}").write_bytes(seed)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
