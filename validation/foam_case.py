"""Copies of OpenFOAM's tutorials, which can be changed, meshed, solved and read."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
from skewflow import Array

from .checks import StudyError

_TUTORIALS = Path(os.environ.get("FOAM_TUTORIALS", "/usr/share/doc/openfoam-examples/examples"))


class FoamCase:
    def __init__(self, tutorial: str, folder: Path) -> None:
        source = _TUTORIALS / "incompressible" / tutorial
        if not source.is_dir():
            raise StudyError(f"{source} is missing: run scripts/setup perf, or set FOAM_TUTORIALS")
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(source, folder)
        self.folder = folder
        self.edit("system/controlDict", r"writePrecision[^;]*", "writePrecision 14")

    def edit(self, file: str, pattern: str, replacement: str) -> None:
        text, count = re.subn(pattern, replacement, (self.folder / file).read_text(), flags=re.DOTALL)
        if count == 0:
            raise StudyError(f"{self.folder / file} is not as expected: it has no '{pattern}'")
        (self.folder / file).write_text(text)

    def run(self, *command: str) -> str:
        environment = {"WM_PROJECT_DIR": "/usr/share/openfoam", **os.environ, "PWD": str(self.folder)}
        done = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise StudyError(f"{command[0]} ended with status {done.returncode}: {done.stderr[-500:]}")
        return done.stdout

    def block_mesh(self, refinement: int) -> None:
        path = self.folder / "system/blockMeshDict"

        def refined(match: re.Match[str]) -> str:
            return f"{match[1]}({refinement * int(match[2])} {refinement * int(match[3])} 1)"

        path.write_text(re.sub(r"(hex \([^)]*\)\s*)\((\d+) (\d+) 1\)", refined, path.read_text()))
        self.run("blockMesh")

    def solve_laminar(self, viscosity: float) -> None:
        """By simpleFoam, to residuals of 1e-6."""
        self.edit("constant/transportProperties", r"\nnu [^;]*", f"\nnu {viscosity}")
        self.edit("constant/turbulenceProperties", r"simulationType[^;]*", "simulationType laminar")
        self.edit("system/controlDict", r"functions\s*{.*}", "")
        self.edit("system/controlDict", r"\n(endTime|writeInterval)[^;]*", r"\n\1 20000")
        self.edit("system/fvSolution", r"residualControl\s*{[^}]*}", "residualControl {p 1e-6; U 1e-6;}")
        self.edit("system/fvSolution", r"tolerance [^;]*", "tolerance 1e-10")
        if "SIMPLE solution converged" not in self.run("simpleFoam"):
            raise StudyError(f"simpleFoam has not converged in {self.folder}")

    def field(self, name: str) -> Array:
        """The last that was written, with a row for each cell."""
        path = max(self.folder.glob(f"[0-9]*/{name}"), key=lambda path: float(path.parent.name))
        values = _numbers(path.read_text().partition("internalField")[2].partition("(")[2].partition(";")[0])
        return values.reshape(-1, 3) if name == "U" else values

    def centres(self) -> Array:
        """The means of the cells' nodes."""
        points, faces, owner, neighbour = (
            _numbers((self.folder / "constant/polyMesh" / name).read_text().partition("}")[2].partition("//\n")[2])[1:]
            for name in ("points", "faces", "owner", "neighbour")
        )
        of_faces = points.reshape(-1, 3)[faces.reshape(-1, 5)[:, 1:].astype(int)].mean(axis=1)
        centres = np.zeros((int(owner.max()) + 1, 3))
        for cells in (owner, neighbour):
            np.add.at(centres, cells.astype(int), of_faces[: len(cells)] / 6)
        return centres


def _numbers(text: str) -> Array:
    return np.array(re.findall(r"[^\s()]+", text.partition("//")[0]), dtype=float)
