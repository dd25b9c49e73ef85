"""`python -m skewflow report`, on runs that are finished, failed, old, damaged or still going."""

import io
import json
import os
import shutil
import subprocess
import time

import numpy as np
import pytest
from made_results import box, make_result
from matplotlib.image import imread
from report_page import Page
from skewflow import Result
from skewflow.cli import main

from validation.runner import ROOT

RELEASED = ROOT / "tests/fixtures/released"
CAVITY = {
    "grid": {"cells": [8, 8]},
    "physics": {"reynolds": 100},
    "boundaries": {"lid": {"faces": "jmax", "velocity": [1, 0]}, "walls": {"faces": ["imin", "imax", "jmin"]}},
    "time": {"end": 0.2},
}
SECTIONS = [
    "Warnings",
    "Case",
    "Grid quality",
    "Energy budget",
    "Loads",
    "Iterations",
    "Profiles",
    "Statistics",
    "Planes",
]


def start(folder, case, **options):
    (folder / "input.json").write_text(json.dumps(case, ensure_ascii=False), encoding="utf-8")
    program = os.environ.get("SKEWFLOW") or ROOT / "build/openmp/skewflow"
    return subprocess.Popen([program, "run", folder / "input.json", "--output", folder / "out"], **options)


def run(folder, case, status=0):
    assert start(folder, case).wait() == status
    return Result(folder / "out"), Page(folder / "out", folder / "page.html")


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    return Page(RELEASED / "unsteady", tmp_path_factory.mktemp("report") / "page.html")


def test_a_page_has_every_part_and_needs_nothing_else(released):
    assert released.texts["h2"] == SECTIONS
    assert {"Sample across", "Probe middle", "Surface walls", "Means and second moments"} <= set(released.texts["h3"])
    assert all(address.startswith(("data:image/", "#")) for address in released.addresses)
    assert not {"script", "link"} & set(released.texts) and "url(" not in released.texts["style"][0]
    assert released.texts["pre"] == [(RELEASED / "unsteady/case.yaml").read_text()]
    assert np.ptp(imread(io.BytesIO(released.images["temperature"]))[..., :3], axis=-1).mean() > 0.05  # in colour


def test_an_old_summary_is_not_taken_to_be_free_of_warnings(released):
    assert "did not record its warnings" in released.text and "no warning" not in released.text


def test_the_figures_are_those_of_the_run(released):
    result = Result(RELEASED / "unsteady")
    walls, energy = result.summary["boundaries"]["walls"], result.history["kinetic_energy"]
    assert float(released.cell("walls", "force_x")) == pytest.approx(walls["force"][0], rel=1e-4)
    assert float(released.cell("walls", "nusselt")) == pytest.approx(walls["nusselt"], rel=1e-4)
    assert float(released.cell("heat_flux", "Mean over the area")) == pytest.approx(walls["nusselt"], rel=1e-4)
    terms = ("wall_work", "buoyancy_work", "viscous_dissipation", "numerical_dissipation")
    integrals = [float(released.cell(term, "Integral over the run")) for term in terms]
    assert sum(integrals) == pytest.approx(energy[-1] - energy[0], abs=2e-6)  # five digits of terms near 0.05


def test_a_steady_run_that_did_not_converge(tmp_path):
    page = Page(RELEASED / "steady", tmp_path / "page.html")
    assert Result(RELEASED / "steady").summary["message"] in page.text and "Not converged" in page.text
    assert "residual against step" in page.images


def test_a_diverged_run_shows_its_message_and_every_warning(tmp_path):
    wild = {"physics": {"reynolds": 1e6}, "time": {"end": 5000, "dt": 5}, "scheme": {"max_outer": 2}}
    result, page = run(tmp_path, CAVITY | wild | {"grid": {"cells": [16, 16], "stretch": 1}}, status=3)
    assert page.warnings == result.summary["warnings"] != []
    assert "Diverged" in page.text and result.summary["message"] in page.text
    assert "kinetic_energy against time" in page.images and "no snapshot" in page.text


def test_names_stay_text(tmp_path):
    names = ["<img src=x onerror=alert(1)>", "\"'><script>&amp;", "$\\nope{$ 壁  _", "no"]
    case = CAVITY | {
        "boundaries": {name: {"faces": face} for name, face in zip(names, ("imin", "imax", "jmin", "jmax"))},
        "initial": {"velocity": ["y < 0.5 && x > 0.2", 0]},
        "output": {"surfaces": names[:2], "samples": {names[1]: [0.5, 0.5]}, "probes": {names[2]: [0.3, 0.3]}},
    }
    assert start(tmp_path, case).wait() == 0
    folder = (tmp_path / "out").rename(tmp_path / "<b>&lt;")
    page = Page(folder, tmp_path / "page.html")
    assert page.texts["h1"] == ["<b>&lt;"] and not {"script", "b"} & set(page.texts) and "x" not in page.addresses
    assert {*names, f"Surface {names[0]}", f"Sample {names[1]}", f"Probe {names[2]}"} <= set(page.texts["h3"])
    assert [page.cell(name, "Type") for name in names] == 4 * ["wall"] and page.warnings == []


def test_a_run_that_is_going(tmp_path):
    case = CAVITY | {"grid": {"cells": [8, 8], "stretch": 4}, "time": {"end": 1e9, "wall_limit": 60}}
    with open(tmp_path / "job.out", "w") as log:
        process = start(tmp_path, case, stdout=log, stderr=log)
    try:
        while process.poll() is None and "warning" not in (tmp_path / "job.out").read_text():
            time.sleep(0.02)
        page = Page(tmp_path / "out", tmp_path / "page.html", "--log", tmp_path / "job.out")
        without_log = Page(tmp_path / "out", tmp_path / "plain.html")
        assert process.poll() is None
    finally:
        process.terminate()
    assert process.wait() == 75
    assert "has not ended" in page.text and "force against time" in page.images
    assert any("thinner than its neighbour" in text and "job.out" in text for text in page.warnings)
    assert any("thinner than its neighbour" in text for text in without_log.warnings)
    assert not list((tmp_path / "out").glob("*.log"))


def test_half_written_files_are_no_fault(tmp_path):
    folder = shutil.copytree(RELEASED / "unsteady", tmp_path / "out")
    (folder / "summary.json").unlink()
    (folder / "fields/step_00000005.h5.tmp").write_bytes(b"\x89HDF")
    (folder / "boundaries/inlet.csv").write_text("")
    for name in ("history.csv", "boundaries/walls.csv", "probes/middle.csv"):
        (folder / name).write_text((folder / name).read_text()[:-9])
    page = Page(folder, tmp_path / "page.html")
    assert page.texts["h2"] == SECTIONS and page.warnings == [] and "0.15 of 0.2" in page.text
    assert "None so far" in page.text and "no warning" not in page.text


def test_a_run_that_has_just_begun(tmp_path):
    shutil.copy(RELEASED / "unsteady/case.yaml", tmp_path)
    (tmp_path / "history.csv").write_text("")
    page = Page(tmp_path, tmp_path / "page.html")
    assert page.texts["h2"] == ["Warnings", "Case", "Statistics"] and "none yet" in page.text and page.warnings == []


def test_damaged_files_are_named_and_cost_only_their_part(tmp_path):
    folder = shutil.copytree(RELEASED / "unsteady", tmp_path / "out")
    damaged = ("summary.json", "case.yaml", "fields/step_00000004.h5", "samples/across.csv", "statistics.h5")
    for name in damaged:
        (folder / name).write_text("a: [\n{,\n")
    page = Page(folder, tmp_path / "page.html")
    assert all(any(name in text for text in page.warnings) for name in damaged)
    assert "Snapshot at time 0" in page.texts["h3"] and "Loads" in page.texts["h2"]


def test_any_field_is_drawn_whatever_its_values(tmp_path):
    dye = np.arange(12, dtype=np.float32).reshape(3, 4)
    dye[0, :2] = np.nan, np.inf
    fields = {"dye_$": dye, "ink": np.full((3, 4), 2.5), "lost": np.full((3, 4), np.nan)}
    page = Page(make_result(tmp_path, box(range(5), range(4)), [fields]), tmp_path / "page.html")
    assert "dye_$" in page.images and "From 2 to 11. Not finite in 2 cells." in page.text
    assert "ink is 2.5; lost is not finite" in page.text


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ("-o summary.json", 2, "must end in .html"),
        ("-o none/page.html", 4, "cannot write none/page.html"),
        ("--log none.txt -o page.html", 2, "none.txt: no such file"),
    ],
)
def test_a_mistake_is_named_and_leaves_nothing(tmp_path, monkeypatch, capsys, flags, status, message):
    monkeypatch.chdir(tmp_path)
    assert main(["report", str(RELEASED / "steady"), *flags.split()]) == status
    assert message in capsys.readouterr().err and not list(tmp_path.iterdir())
