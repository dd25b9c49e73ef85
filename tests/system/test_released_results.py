"""Result folders that version 0.1.0 wrote open whole, and their runs go on. Never write the fixtures anew."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from skewflow import Result

RELEASED = Path(__file__).resolve().parents[1] / "fixtures/released"


def test_python_reads_all_of_a_released_folder():
    result = Result(RELEASED / "unsteady")
    (block,) = result.fields()
    energy = 0.5 * (block["u"] ** 2 + block["v"] ** 2)
    assert energy.shape[-2:] == (6, 8) and energy.min() < result.summary["kinetic_energy"] < energy.max()
    for table in ("boundaries/walls", "probes/middle", "samples/across", "surfaces/walls", "statistics"):
        assert all(np.isfinite(column).all() and len(column) > 1 for column in result.table(table).values())


def test_a_released_unsteady_run_goes_on(skewflow):
    shutil.copytree(RELEASED / "unsteady", skewflow.folder / "out")
    case, settings = RELEASED / "unsteady/case.yaml", {"time.end": 0.4}
    resumed = skewflow.run(case, "--restart", settings=settings)
    whole = skewflow.run(case, output="whole", settings=settings)
    for name in ("history.csv", "boundaries/walls.csv", "probes/middle.csv"):
        assert (resumed.folder / name).read_text().startswith((RELEASED / "unsteady" / name).read_text())
    assert list(resumed.history["step"]) == list(range(9)) and len(resumed.snapshots) == 3
    for name in ("velocity", "temperature"):
        np.testing.assert_allclose(resumed.field(name), whole.field(name), atol=0.02)
    np.testing.assert_allclose(resumed.table("statistics.csv")["u"], whole.table("statistics.csv")["u"], atol=0.01)


@pytest.mark.parametrize("time", ["{end: 1}", "{end: 1, cfl: 0.5}"])
def test_a_released_run_goes_on_with_the_present_defaults(skewflow, time):
    shutil.copytree(RELEASED / "unsteady", skewflow.folder / "out")
    case, settings = RELEASED / "unsteady/case.yaml", {"time": time, "scheme": "{}"}
    resumed = skewflow.run(case, "--restart", settings=settings).summary
    whole = skewflow.run(case, output="whole", settings=settings).summary
    assert resumed["repeated_steps"] == 0 and resumed["steps"] < 2 * whole["steps"]
    assert resumed["kinetic_energy"] == pytest.approx(whole["kinetic_energy"], rel=0.01)


def test_a_released_steady_run_goes_on(skewflow):
    shutil.copytree(RELEASED / "steady", skewflow.folder / "out")
    case, settings = RELEASED / "steady/case.yaml", {"time.max_steps": 200}
    resumed = skewflow.run(case, "--restart", settings=settings).summary
    whole = skewflow.run(case, output="whole", settings=settings).summary
    assert resumed["kinetic_energy"] == pytest.approx(whole["kinetic_energy"], rel=1e-6)
