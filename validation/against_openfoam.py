"""The same flows on the same grids, by skewflow and by OpenFOAM."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from skewflow import Array, Block, Result, plot

from . import figures
from .checks import Check, StudyError, below, noted
from .foam_case import FoamCase
from .runner import Runner

_CASES = Path(__file__).parent / "openfoam_cases"
_PITZ_DAILY = "simpleFoam/pitzDaily"


def _on_blocks(case: FoamCase, name: str, blocks: Sequence[Block]) -> list[Array]:
    """Cells are matched by sorting both meshes along an oblique line."""
    ours = np.concatenate([block.centres.reshape(-1, 3) for block in blocks])[:, :2]
    theirs = case.centres()[:, :2]
    line = np.array([1, np.pi / 4])
    match = np.argsort(theirs @ line)[np.argsort(np.argsort(ours @ line))]
    if not np.allclose(theirs[match], ours, rtol=0, atol=1e-9):
        raise StudyError("the two programs do not have the same cells")
    parts = np.split(case.field(name)[match], np.cumsum([block["p"].size for block in blocks])[:-1])
    return [part.reshape(*block["p"].shape, -1) for part, block in zip(parts, blocks)]


def _coarsened(fields: Sequence[Array]) -> list[Array]:
    return [(field[::2, ::2] + field[1::2, ::2] + field[::2, 1::2] + field[1::2, 1::2]) / 4 for field in fields]


def _rms_difference(first: Sequence[Array], second: Sequence[Array]) -> float:
    differences = np.concatenate([(a - b).reshape(-1, 3) for a, b in zip(first, second)])
    return float(np.sqrt(np.mean(np.sum(differences**2, axis=1))))


def _compare(runner: Runner, tutorial: str, speed: float, solve: Callable[[FoamCase, int], object]) -> Iterator[Check]:
    """A program's error on the tutorial's grid is 4/3 of its change on halving the cells."""
    name = Path(tutorial).name
    ours, theirs = [], []
    for refinement in (1, 2):
        case = FoamCase(tutorial, runner.folder / f"openfoam-{name}-{refinement}")
        case.block_mesh(refinement)
        solve(case, refinement)
        run = runner.run(_CASES / f"{name}.yaml", {"grid.file": case.folder})
        blocks = run.fields()
        ours.append([block["velocity"] / speed for block in blocks])
        theirs.append([field / speed for field in _on_blocks(case, "U", blocks)])
        yield below(f"warnings, {run.summary['cells']} cells", len(run.summary["warnings"]), 1)
    errors = [4 / 3 * _rms_difference(coarse, _coarsened(fine)) for coarse, fine in (ours, theirs)]
    yield noted("skewflow's error of velocity on the tutorial's grid, rms", errors[0])
    yield noted("OpenFOAM's", errors[1])
    coarse, fine = (_rms_difference(*pair) for pair in zip(ours, theirs))
    yield below("difference between the two, against those errors", coarse, float(f"{sum(errors):.3g}"))
    yield below("the same on the halved cells", fine, float(f"{coarse:.3g}"))

    with figures.panels(runner, f"openfoam_{name}", 2, height=2) as (picture, difference):
        figures.field(picture, blocks, "speed", "speed")
        plot.streamlines(picture, blocks, colour="white", density=0.7)
        misses = [Block(block.nodes, {"velocity": a - b}) for block, a, b in zip(blocks, ours[1], theirs[1])]
        figures.field(difference, misses, "speed", "difference from OpenFOAM, over the driving speed")


def openfoam_cavity(runner: Runner) -> Iterator[Check]:
    """OpenFOAM's cavity, against icoFoam"""

    def solve(case: FoamCase, refinement: int) -> None:
        case.edit("system/controlDict", r"deltaT[^;]*", f"deltaT {0.005 / refinement}")
        case.run("icoFoam")

    return _compare(runner, "icoFoam/cavity/cavity", 1, solve)


def openfoam_pitz_daily(runner: Runner) -> Iterator[Check]:
    """OpenFOAM's pitzDaily made laminar, against simpleFoam"""
    return _compare(runner, _PITZ_DAILY, 10, lambda case, _: case.solve_laminar(0.001))


def _write_c_grid(path: Path, nodes: Array) -> None:
    """As a Gmsh mesh, one cell deep, in which the wake cut's two sides share their nodes."""
    points, numbers = np.unique(nodes.reshape(-1, 3) + 0.0, axis=0, return_inverse=True)
    front = 1 + numbers.reshape(nodes.shape[:2])
    back = front + len(points)
    quads = [np.stack([n[:-1, :-1], n[:-1, 1:], n[1:, 1:], n[1:, :-1]], -1).reshape(-1, 4) for n in (front, back)]

    def along(line: NDArray[np.intp]) -> NDArray[np.intp]:
        return np.stack([line[:-1], line[1:], line[1:] + len(points), line[:-1] + len(points)], -1)

    groups = {
        "lowerWall": along(front[0])[_on_body(nodes)],
        "inlet": along(front[-1]),
        "outlet": np.concatenate([along(front[:, 0]), along(front[:, -1])]),
        "frontAndBack": np.concatenate(quads),
        "fluid": np.hstack(quads),
    }
    names = [f'{3 if name == "fluid" else 2} {tag} "{name}"' for tag, name in enumerate(groups, 1)]
    elements = [
        f"{5 if len(row) == 8 else 3} 2 {tag} {tag} {' '.join(map(str, row))}"
        for tag, rows in enumerate(groups.values(), 1)
        for row in rows
    ]
    positions = [f"{x:.17g} {y:.17g} {z}" for z in (0, 1) for x, y, _ in points]
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$PhysicalNames", str(len(names)), *names, "$EndPhysicalNames"]
    for section, rows in (("Nodes", positions), ("Elements", elements)):
        lines += [f"${section}", str(len(rows)), *(f"{n} {row}" for n, row in enumerate(rows, 1)), f"$End{section}"]
    path.write_text("\n".join(lines) + "\n")


def _on_body(nodes: Array) -> slice:
    apart = np.flatnonzero(nodes[0, :, 1] != nodes[0, ::-1, 1])
    return slice(apart[0] - 1, apart[-1] + 1)


def force_on_aerofoil(runner: Runner, run: Result, stream: Array, reynolds: float) -> Array:
    """By simpleFoam on the run's C-grid. As in OpenFOAM, the wall has its cell's pressure."""
    block = run.fields()[0]
    case = FoamCase(_PITZ_DAILY, runner.folder / "openfoam-aerofoil")
    _write_c_grid(case.folder / "grid.msh", block.nodes)
    case.run("gmshToFoam", "grid.msh")
    case.edit("constant/polyMesh/boundary", r"(frontAndBack\s*{\s*type\s*)patch", r"\1empty")
    case.edit("0/U", r"uniform \((10|0) 0 0\)", f"uniform ({stream[0]} {stream[1]} 0)")
    case.solve_laminar(1 / reynolds)

    body = _on_body(block.nodes)
    velocity, pressure = (_on_blocks(case, name, [block])[0][0, body] for name in "Up")
    wall = block.nodes[0]
    into_fluid = np.cross([0, 0, 1], np.diff(wall, axis=0))[body]
    gap = np.sum((block.centres[0] - (wall[1:] + wall[:-1]) / 2)[body] * into_fluid, axis=1)
    conductance = np.sum(into_fluid**2, axis=1) / abs(gap)
    forces = conductance[:, None] * velocity / reynolds - np.sign(gap)[:, None] * pressure * into_fluid
    return np.asarray(forces.sum(axis=0)[:2])
