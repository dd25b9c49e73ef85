"""The build in single precision gives the answers of that in double, shares its checkpoints, and knows its limits."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from skewflow import Result

SINGLE = os.environ["SKEWFLOW"]
DOUBLE = os.environ["SKEWFLOW_REFERENCE"]
CASES = Path(__file__).resolve().parents[2] / "cases"

FLOWS = {
    "taylor_green_3d": "constants.n=16 constants.warp=0.5 time={end:2,dt:0.1}",
    "channel": "constants.n=18 time={end:1,dt:0.05} physics.les=wale statistics.start=0",
    "periodic_hill": "constants.n=24 time={end:1,dt:0.05} statistics.start=0",
    "cylinder": "constants.n=32 time={end:2,dt:0.05}",
    "rayleigh_benard": "constants.n=12 time={end:2,dt:0.1}",
}


def run(program, case, folder, settings, *flags, status=0):
    sets = [word for setting in settings.split() for word in ("--set", setting.replace(":", ": "))]
    command = [program, "run", CASES / f"{case}.yaml", "--output", folder, "--quiet", *sets, *flags]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return Result(folder) if status == 0 else done.stderr


def largest_difference(ours, theirs):
    return np.abs(ours.fields()[0]["velocity"] - theirs.fields()[0]["velocity"]).max()


@pytest.mark.parametrize("case", FLOWS)
def test_the_builds_agree(case, tmp_path):
    single = run(SINGLE, case, tmp_path / "single", FLOWS[case])
    double = run(DOUBLE, case, tmp_path / "double", FLOWS[case])
    assert (single.summary["precision"], double.summary["precision"]) == ("single", "double")
    assert single.history["kinetic_energy"] == pytest.approx(double.history["kinetic_energy"], rel=2e-4)
    assert 0 < largest_difference(single, double) < 2e-3


@pytest.mark.parametrize("first, second", [(SINGLE, DOUBLE), (DOUBLE, SINGLE), (SINGLE, SINGLE)])
def test_a_checkpoint_passes_between_them(first, second, tmp_path):
    whole = run(first, "channel", tmp_path / "whole", FLOWS["channel"])
    run(first, "channel", tmp_path / "parts", FLOWS["channel"] + " time.max_steps=10")
    parts = run(second, "channel", tmp_path / "parts", FLOWS["channel"], "--restart")
    assert parts.summary["steps"] == whole.summary["steps"] == 20
    assert largest_difference(parts, whole) <= (0 if first == second else 2e-3)


def test_the_clock_and_sums_keep_their_digits(tmp_path):
    settings = "grid.cells=[64,64,64] constants.warp=0 initial.velocity=[0.75,0,0] time={end:3e-9,dt:1e-9} output={}"
    history = run(SINGLE, "taylor_green_3d", tmp_path, settings).history
    assert history["time"] == pytest.approx([0, 1e-9, 2e-9, 3e-9], rel=1e-14, abs=0)
    assert history["momentum_x"] == pytest.approx(0.75, rel=5e-7)


@pytest.mark.parametrize("case, setting", [("square_cavity", ""), ("channel", "scheme.outer_tolerance=1e-9")])
def test_what_needs_more_digits_is_refused(case, setting, tmp_path):
    assert "needs double precision" in run(SINGLE, case, tmp_path, setting, status=2)


def test_very_thin_cells_raise_a_doubt(tmp_path):
    run(SINGLE, "channel", tmp_path, "constants.n=24 grid.stretch=[0,4.5,0] time={end:0}")
    warnings = json.loads((tmp_path / "summary.json").read_text())["warnings"]
    assert any("too thin for single precision" in warning for warning in warnings)
