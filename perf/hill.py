#!/usr/bin/python3
"""Times skewflow and OpenFOAM's pimpleFoam on cases/periodic_hill.yaml, per unit of simulated time.

Both start from the same field, which skewflow makes on half as many cells a side. pimpleFoam uses central differences,
backward steps and GAMG. It runs as PISO at a Courant number of 1, and with two outer loops at skewflow's step. Its
first two steps are not timed, and it is spared the driving force.
"""

import argparse
import tempfile
from pathlib import Path
from statistics import fmean

import common
import openfoam
from openfoam import counted_list, vector
from skewflow import Block, Result

UNTIMED_STEPS = 2


def set_up(case: openfoam.Case, block: Block, outer_loops: int) -> None:
    pressure = {"solver": "GAMG", "smoother": "GaussSeidel", "tolerance": 1e-6, "relTol": 0.1}
    velocity = {"solver": "smoothSolver", "smoother": "symGaussSeidel", "tolerance": 1e-6, "relTol": 0.1}
    solvers = {
        "p": pressure,
        "pFinal": {**pressure, "relTol": 0.01},
        "U": velocity,
        "UFinal": {**velocity, "relTol": 0.01},
    }
    loops = {"nOuterCorrectors": outer_loops, "nCorrectors": 2 // outer_loops, "pRefCell": 0, "pRefValue": 0}
    case.write("system/fvSolution", {"solvers": solvers, "PIMPLE": loops})
    case.write("system/fvSchemes", openfoam.central_schemes("backward", orthogonal=False))
    case.write("constant/transportProperties", {"transportModel": "Newtonian", "nu": 1 / 1400})
    case.write("constant/turbulenceProperties", {"simulationType": "laminar"})

    ends = [("min", "max"), ("max", "min")]
    joins = {axis + end: f"type cyclic; neighbourPatch {axis}{other}" for axis in "ik" for end, other in ends}
    walls = dict.fromkeys(("jmin", "jmax"), "type wall")
    k, j, i = block["p"].shape
    case.mesh([(0, 0), (9, 0), (9, 3), (0, 3)], 4.5, (i, j, k), {**joins, **walls})
    case.write_text("constant/polyMesh/points", "vectorField", counted_list(map(vector, block.nodes.reshape(-1, 3))))
    cyclic = {"type": "cyclic"}
    case.write_start(
        f"nonuniform List<vector> {counted_list(map(vector, block['velocity'].reshape(-1, 3)))}",
        f"nonuniform List<scalar> {counted_list(map(str, block['p'].ravel()))}",
        {
            **dict.fromkeys(joins, (cyclic, cyclic)),
            **dict.fromkeys(walls, ({"type": "noSlip"}, {"type": "zeroGradient"})),
        },
    )
    case.split((case.ranks, 1, 1))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cells", type=int, default=128, help="along the hill (128)")
    parser.add_argument("--steps", type=int, default=8, help="of pimpleFoam (8)")
    parser.add_argument("--cores", type=int, default=2, help="threads of skewflow and ranks of pimpleFoam (2)")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def run(result: str, cells: int, end: float, start: str = "") -> common.Timing:
            settings = [f"constants.n={cells}", f"time.end={end}", "statistics=null"]
            settings += [f"initial={{from: {folder / start}}}"] if start else []
            return common.run_case(common.ROOT / "cases/periodic_hill.yaml", folder / result, settings, options.cores)

        run("coarse", options.cells // 2, 40)
        run("start", options.cells, 1, "coarse")
        ours = run("ours", options.cells, 3, "start")
        history = Result(folder / "ours").history
        runs = {"skewflow": (ours.time / ours.steps, ours.seconds / ours.steps)}
        for title, dt, loops in (
            ("pimpleFoam, PISO", history["dt"][-5] / history["cfl"][-5], 1),
            ("pimpleFoam, two outer loops", history["dt"][-5], 2),
        ):
            case = openfoam.Case(folder / f"loops_{loops}", options.cores)
            case.write_control(dt, (options.steps + 1) * dt, write_every=options.steps + 2)
            set_up(case, Result(folder / "start").fields()[0], loops)
            runs[title] = (dt, fmean(case.solve("pimpleFoam")[UNTIMED_STEPS:]))
    rows = [
        [title, f"{dt:.4f}", f"{1e9 * step / ours.cells:.0f}", f"{step / dt:.1f}"] for title, (dt, step) in runs.items()
    ]
    common.print_table(["program", "mean dt", "ns per cell and step", "seconds per unit of time"], rows)
    own, *theirs = (step / dt for dt, step in runs.values())
    print(f"\nskewflow is {min(theirs) / own:.1f} times as fast as the better of these")


if __name__ == "__main__":
    main()
