"""Writes, runs and reads one-block OpenFOAM cases."""

import re
import subprocess
import time
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import common

Vector = tuple[float, float, float]

# The corners of each side, in blockMesh's numbering of a hexahedron.
SIDES = {
    "imin": "(0 4 7 3)",
    "imax": "(1 2 6 5)",
    "jmin": "(0 1 5 4)",
    "jmax": "(3 7 6 2)",
    "kmin": "(0 3 2 1)",
    "kmax": "(4 5 6 7)",
}


def dictionary(entries: Mapping[str, object]) -> str:
    return "\n".join(
        f"{key}\n{{\n{dictionary(value)}\n}}" if isinstance(value, Mapping) else f"{key} {value};"
        for key, value in entries.items()
    )


def vector(value: Iterable[float]) -> str:
    return "({:.15g} {:.15g} {:.15g})".format(*value)


def counted_list(items: Iterable[str]) -> str:
    lines = list(items)
    return "\n".join([str(len(lines)), "(", *lines, ")"])


def central_schemes(time_scheme: str, orthogonal: bool) -> dict[str, object]:
    normal = "orthogonal" if orthogonal else "corrected"
    schemes = {
        "ddt": time_scheme,
        "grad": "Gauss linear",
        "div": "Gauss linear",
        "laplacian": f"Gauss linear {normal}",
        "interpolation": "linear",
        "snGrad": normal,
    }
    return {f"{term}Schemes": {"default": scheme} for term, scheme in schemes.items()}


class Case:
    def __init__(self, folder: Path, ranks: int) -> None:
        self.folder = folder
        self.ranks = ranks
        self.environment = {"WM_PROJECT_DIR": "/usr/share/openfoam", **common.environment()}

    def write_text(self, name: str, kind: str, text: str) -> None:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        header = {"FoamFile": {"version": 2.0, "format": "ascii", "class": kind, "object": path.name}}
        path.write_text(f"{dictionary(header)}\n{text}\n")

    def write(self, name: str, entries: Mapping[str, object], kind: str = "dictionary") -> None:
        self.write_text(name, kind, dictionary(entries))

    def write_start(self, velocity: str, pressure: str, patches: Mapping[str, tuple[object, object]]) -> None:
        """Each patch has a condition for velocity and one for pressure."""
        fields = [("U", "Vector", "1 -1", velocity), ("p", "Scalar", "2 -2", pressure)]
        for index, (name, kind, length_time, values) in enumerate(fields):
            conditions = {patch: pair[index] for patch, pair in patches.items()}
            entries = {"dimensions": f"[0 {length_time} 0 0 0 0]", "internalField": values, "boundaryField": conditions}
            self.write(f"0/{name}", entries, f"vol{kind}Field")

    def write_control(self, dt: float, end: float, write_every: int) -> None:
        span = {"startFrom": "latestTime", "stopAt": "endTime", "endTime": end, "deltaT": dt}
        output = {"writeControl": "timeStep", "writeInterval": write_every, "writePrecision": 15}
        self.write("system/controlDict", {**span, **output})

    def mesh(self, base: Sequence[tuple[float, float]], depth: float, cells: Vector, patches: dict[str, str]) -> None:
        """Meshes the prism over four corners. Each side gets the entries named for it in `patches`."""
        corners = " ".join(vector((x, y, z)) for z in (0, depth) for x, y in base)
        boundary = " ".join(f"{side} {{{patches[side]}; faces ({face});}}" for side, face in SIDES.items())
        block = f"(hex (0 1 2 3 4 5 6 7) {vector(cells)} simpleGrading (1 1 1))"
        self.write("system/blockMeshDict", {"vertices": f"({corners})", "blocks": block, "boundary": f"({boundary})"})
        self.tool("blockMesh")

    def split(self, slabs: Vector) -> None:
        if self.ranks > 1:
            method = {"method": "simple", "coeffs": {"n": vector(slabs), "delta": 0.001}}
            self.write("system/decomposeParDict", {"numberOfSubdomains": self.ranks, **method})
            self.tool("decomposePar")

    def tool(self, *command: str) -> None:
        common.run(command, self.folder, self.environment)

    def solve(self, solver: str) -> list[float]:
        """Returns the wall time of each step but the last, which alone writes files."""
        command = [*common.launcher(self.ranks), solver, *(["-parallel"] if self.ranks > 1 else [])]
        starts, log = [], []
        with subprocess.Popen(
            command, cwd=self.folder, env=self.environment, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        ) as process:
            for line in process.stdout or ():
                log.append(line)
                if line.startswith("Time = "):
                    starts.append(time.perf_counter())
        if process.returncode:
            raise ChildProcessError(f"{''.join(log[-40:])}\n{solver} ended with status {process.returncode}")
        return [later - earlier for earlier, later in zip(starts, starts[1:])]

    def latest(self, field: str) -> list[float]:
        """The last written values of a field inside the domain, with the components of vectors in a row."""
        if self.ranks > 1:
            self.tool("reconstructPar", "-latestTime", "-fields", f"({field})")
        path = max(self.folder.glob(f"[0-9]*/{field}"), key=lambda path: float(path.parent.name))
        values = path.read_text().partition("internalField")[2].partition("(")[2].partition(";")[0]
        return [float(number) for number in re.findall(r"[^\s()]+", values)]
