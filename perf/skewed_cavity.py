#!/usr/bin/env python3
"""Times skewflow and OpenFOAM's simpleFoam (SIMPLEC, GAMG) to the steady flow in a skewed lid-driven cavity.

The cavity has unit sides, an angle of 45 degrees and Re = 100. Both start from rest on the same grid and cores.
Their residuals cannot be compared, so the answer is the minimum of the stream function. simpleFoam runs until that
stands still, and is charged only its iterations up to the last reading further than --agreement from its final value.
skewflow is charged the whole process: at its default tolerance, and at the loosest one that gets as close.
"""

import argparse
import json
import tempfile
import time
from dataclasses import dataclass
from itertools import accumulate
from math import cos, radians, sin
from pathlib import Path
from statistics import fmean
from typing import Optional

import common
import openfoam

ANGLE = radians(45)
REYNOLDS = 100
MOST_ITERATIONS = 100_000


@dataclass
class Reading:
    steps: int
    seconds: float
    psi_min: float

    def within(self, share: float, other: "Reading") -> bool:
        return abs(self.psi_min / other.psi_min - 1) <= share


def run_skewflow(cells: int, cores: int, tolerance: Optional[float] = None) -> Reading:
    case = {
        "grid": {"cells": [cells, cells], "x": f"xi + eta*{cos(ANGLE)}", "y": f"eta*{sin(ANGLE)}"},
        "physics": {"reynolds": REYNOLDS},
        "boundaries": {
            "lid": {"faces": ["jmax"], "type": "wall", "velocity": [1, 0]},
            "walls": {"faces": ["imin", "imax", "jmin"], "type": "wall"},
        },
        "time": {"steady": True, **({"tolerance": tolerance} if tolerance else {})},
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "cavity.yaml").write_text(json.dumps(case))  # JSON is YAML
        start = time.perf_counter()
        command: common.Command = [common.PROGRAM, "run", "cavity.yaml", "--output", "out", "--quiet"]
        common.run(command, folder, common.environment(cores))
        seconds = time.perf_counter() - start
        summary = json.loads((folder / "out" / "summary.json").read_text())
    return Reading(summary["steps"], seconds, summary["stream_function"]["min"])


def set_up(case: openfoam.Case, cells: int, relaxation: float) -> None:
    solvers = {
        "p": {"solver": "GAMG", "smoother": "GaussSeidel", "tolerance": 0, "relTol": 0.1},
        "U": {"solver": "smoothSolver", "smoother": "symGaussSeidel", "tolerance": 0, "relTol": 0.1},
    }
    simple = {"consistent": "yes", "nNonOrthogonalCorrectors": 0, "pRefCell": 0, "pRefValue": 0}
    factors = {"equations": {"U": relaxation}}
    case.write("system/fvSolution", {"solvers": solvers, "SIMPLE": simple, "relaxationFactors": factors})
    case.write("system/fvSchemes", openfoam.central_schemes("steadyState", orthogonal=False))
    case.write("constant/transportProperties", {"transportModel": "Newtonian", "nu": 1 / REYNOLDS})
    case.write("constant/turbulenceProperties", {"simulationType": "laminar"})
    case.write_control(1, 1, 1)

    corners = [(0, 0), (1, 0), (1 + cos(ANGLE), sin(ANGLE)), (cos(ANGLE), sin(ANGLE))]
    kinds = {side: "type empty" if side[0] == "k" else "type wall" for side in openfoam.SIDES}
    case.mesh(corners, 1, (cells, cells, 1), kinds)
    free, empty = {"type": "zeroGradient"}, {"type": "empty"}
    patches = {side: (empty, empty) if side[0] == "k" else ({"type": "noSlip"}, free) for side in openfoam.SIDES}
    patches["jmax"] = ({"type": "fixedValue", "value": "uniform (1 0 0)"}, free)
    case.write_start("uniform (0 0 0)", "uniform 0", patches)
    case.split((1, case.ranks, 1))


def stream_function_min(flux: list[float], cells: int) -> float:
    """Sums the fluxes through each line of i-faces from the floor. A cell's i-face comes before its j-face."""
    row = 2 * cells - 1
    return min(
        min(accumulate(flux[j * row + (2 * i if j < cells - 1 else i)] for j in range(cells))) for i in range(cells - 1)
    )


def run_simplefoam(cells: int, cores: int, relaxation: float, agreement: float) -> tuple[Reading, Reading]:
    """Returns the reading that is charged, and the final one. Each stretch of iterations adds a tenth to the run."""
    readings = [Reading(0, 0, 0)]
    with tempfile.TemporaryDirectory() as folder:
        case = openfoam.Case(Path(folder), cores)
        set_up(case, cells, relaxation)
        while len(readings) < 4 or not all(one.within(agreement / 5, readings[-1]) for one in readings[-3:]):
            last = readings[-1]
            if last.steps > MOST_ITERATIONS:
                raise ChildProcessError(f"no convergence in {MOST_ITERATIONS} iterations")
            more = max(10, last.steps // 10)
            case.write_control(1, last.steps + more, write_every=last.steps + more)
            seconds = fmean(case.solve("simpleFoam")[1:]) * more  # the first one builds GAMG's levels again
            readings.append(
                Reading(last.steps + more, last.seconds + seconds, stream_function_min(case.latest("phi"), cells))
            )
    return [one for one in readings if not one.within(agreement, readings[-1])][-1], readings[-1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cells", type=int, default=256, help="cells per side (256)")
    parser.add_argument("--cores", type=int, default=2, help="threads of skewflow and ranks of simpleFoam (2)")
    parser.add_argument("--agreement", type=float, default=1e-4, help="relative distance from the final answer (1e-4)")
    parser.add_argument(
        "--relaxation",
        type=float,
        nargs="+",
        help="simpleFoam's factors for velocity, of which the fastest counts (1 - 1/cells and 1 - 2/cells)",
    )
    options = parser.parse_args()
    cells, cores, agreement = options.cells, options.cores, options.agreement

    converged = run_skewflow(cells, cores)
    ours = {"skewflow, default tolerance": converged}
    for tolerance in (10.0**-digits for digits in range(2, 8)):
        if (reading := run_skewflow(cells, cores, tolerance)).within(agreement, converged):
            ours[f"skewflow, tolerance {tolerance:.0e}"] = reading
            break

    theirs = {}
    for relaxation in options.relaxation or [round(1 - lag / cells, 4) for lag in (1, 2)]:
        try:
            charged, final = run_simplefoam(cells, cores, relaxation, agreement)
        except ChildProcessError as error:
            print(f"simpleFoam failed with relaxation {relaxation}: {str(error).splitlines()[-1]}")
            continue
        if not final.within(max(1e-3, 20 / cells**2), converged):  # both are of second order
            raise SystemExit(f"the answers differ: skewflow {converged.psi_min}, simpleFoam {final.psi_min}")
        theirs[f"simpleFoam, relaxation {relaxation}"] = Reading(charged.steps, charged.seconds, final.psi_min)
    if not theirs:
        raise SystemExit("simpleFoam never converged: lower --relaxation")

    best = min(reading.seconds for reading in theirs.values())
    print(f"{cells}^2 cells, cores: {cores}; psi_min to within {agreement:g} of its final value\n")
    rows = [
        [name, one.steps, f"{one.seconds:.2f}", f"{one.psi_min:.6f}", f"{best / one.seconds:.2f}"]
        for name, one in {**ours, **theirs}.items()
    ]
    common.print_table(["solver", "steps", "seconds", "psi_min", "speed against the best simpleFoam"], rows)


if __name__ == "__main__":
    main()
