"""Another build (the GPU's loop shape on a CPU, or a GPU) gives the answers of the optimised OpenMP program."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

PROGRAM = Path(os.environ["SKEWFLOW"])
REFERENCE = Path(os.environ["SKEWFLOW_REFERENCE"])

pytestmark = pytest.mark.skipif(PROGRAM.resolve() == REFERENCE.resolve(), reason="this is the reference build")

PERIODIC_BOX = """
grid:
  cells: [9, 7, 6]
  x: 2*pi*xi + {warp}*sin(2*pi*xi)*sin(2*pi*eta)*sin(2*pi*zeta)
  y: 2*pi*eta + {warp}*sin(2*pi*xi)*sin(2*pi*eta)*sin(2*pi*zeta)
  z: 2*pi*zeta
  periodic: [i, j, k]
physics: {{reynolds: 100}}
initial: {{velocity: [sin(x)*cos(y)*cos(z), -cos(x)*sin(y)*cos(z), 0]}}
time: {{end: 0.1, dt: 0.05}}
"""

HEATED_CAVITY = """
grid: {cells: [11, 9], stretch: [1.5, 1.5], x: xi + 0.4*eta, y: eta}
physics: {reynolds: 20, prandtl: 0.71, rayleigh: 1000, gravity: [0, -1]}
boundaries:
  hot: {faces: [imin], type: wall, temperature: 1}
  cold: {faces: [imax], type: wall, heat_flux: -1}
  lid: {faces: [jmax], type: wall, velocity: [1, 0]}
  floor: {faces: [jmin], type: slip}
time: {end: 0.04, dt: 0.02}
"""

TWO_BLOCK_CHANNEL = """
grid:
  blocks:
    - {cells: [6, 5], x: xi, y: eta}
    - {cells: [5, 7], x: 1 + eta, y: (1 - xi)*(1 + 0.2*eta)}
physics: {reynolds: 10}
boundaries:
  inlet: {faces: [1/imin], type: inflow, velocity: [4*y*(1 - y), 0]}
  outlet: {faces: [2/jmax], type: outflow}
  walls: {faces: [1/jmin, 1/jmax, 2/imin, 2/imax], type: wall}
time: {end: 0.04, dt: 0.02}
"""

CASES = {
    "cartesian": (PERIODIC_BOX.format(warp=0), ""),
    "warped": (PERIODIC_BOX.format(warp=0.3), ""),
    "conservative": (PERIODIC_BOX.format(warp=0), "interpolation: conservative"),
    "walls_and_heat": (HEATED_CAVITY, ""),
    "relaxation": (HEATED_CAVITY, "pressure_solver: relaxation, interpolation: rhie-chow"),
    "joined_blocks": (TWO_BLOCK_CHANNEL, ""),
}
OUTPUT = "output: {samples: {line: {from: [0.5, 0.2, 0.5], to: [0.9, 0.8, 0.5], points: 7}}}\n"


def results(program, case, folder):
    done = subprocess.run([program, "run", case, "--output", folder, "--quiet"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return [np.genfromtxt(folder / name, delimiter=",", names=True) for name in ("history.csv", "samples/line.csv")]


@pytest.mark.parametrize("name", CASES)
def test_converged_runs_agree(name, tmp_path):
    text, scheme = CASES[name]
    output = OUTPUT if "zeta" in text else OUTPUT.replace(", 0.5]", "]")
    case = tmp_path / "case.yaml"
    case.write_text(f"{text}{output}scheme: {{outer_tolerance: 1e-12, max_outer: 500, {scheme}}}\n")

    history, line = results(PROGRAM, case, tmp_path / "this")
    expected_history, expected_line = results(REFERENCE, case, tmp_path / "reference")

    assert np.abs(expected_line["u"]).max() > 1e-3
    for column in ("kinetic_energy", "enstrophy", "momentum_x"):
        assert history[column] == pytest.approx(expected_history[column], rel=1e-9, abs=1e-10), column
    for column in line.dtype.names:
        # Pressure is a change of velocity over dt, and so is its error.
        assert line[column] == pytest.approx(expected_line[column], abs=1e-8 if column == "p" else 1e-10), column
