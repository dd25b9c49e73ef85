"""The machinery of scripts/validate: it must be able to fail."""

import subprocess
import sys

import numpy as np
import pytest

from validation import cli, references
from validation.checks import StudyError, above, below, near, of_order
from validation.measures import last_periods, order, richardson, sawtooth, time_mean
from validation.runner import CASES, Runner


def test_checks_tell_a_miss():
    assert all(check.passed for check in (near("", -1.009, -1, 1), below("", 1, 2), of_order("", 1.9, 2)))
    assert not any(check.passed for check in (near("", 0.98, 1, 1), below("", 2, 1), of_order("", 1.7, 2)))
    assert not any(check.passed for check in (near("", np.nan, 1, 1), below("", np.nan, 1), above("", np.nan, 1)))


def test_order_and_limit_of_a_second_order_series():
    assert order([0.9, 0.4, 0.1]) == pytest.approx(2)
    assert richardson(3.4, 3.1) == pytest.approx(3)


@pytest.mark.parametrize(("along_i", "along_j"), [(1, 0), (0, 1), (1, 1)])
def test_the_sawtooth_measure_finds_each_odd_even_mode(along_i, along_j):
    j, i = np.indices((40, 40))
    smooth = (i / 39) ** 3
    assert sawtooth(smooth) < 1e-14
    assert sawtooth(smooth + 1e-3 * (-1) ** (along_i * i + along_j * j)) == pytest.approx(1e-3, rel=0.01)


def test_periods_and_means_on_uneven_steps():
    time = np.sort(np.random.default_rng(1).uniform(0, 10, 4000))
    start, end = last_periods(time, np.sin(3 * time), 2)
    assert end - start == pytest.approx(4 * np.pi / 3, rel=1e-5)
    assert time_mean(time, np.sin(3 * time) ** 2, start, end) == pytest.approx(0.5, rel=0.01)
    with pytest.raises(StudyError):
        last_periods(time, np.sin(3 * time), 5)


def test_only_the_same_input_is_reused(tmp_path, monkeypatch):
    first = Runner(tmp_path).run("taylor_vortex", n=6)
    monkeypatch.setenv("SKEWFLOW", str(tmp_path / "no program"))
    assert Runner(tmp_path, reuse=True).run("taylor_vortex", n=6).folder == first.folder
    for reuse, re in ((True, {"re": 10}), (False, {})):
        with pytest.raises(StudyError, match="cannot start"):
            Runner(tmp_path, reuse=reuse).run("taylor_vortex", n=6, **re)


def test_a_study_draws_its_figure_and_fails_on_a_miss(tmp_path, monkeypatch, capsys):
    arguments = ["polar_cavity", "--output", str(tmp_path), "--reuse"]
    assert cli.main(arguments) == 0
    assert (tmp_path / "figures/polar_cavity.png").is_file()
    true_value = references.value
    monkeypatch.setattr(references, "value", lambda *key: 1.05 * true_value(*key))
    assert cli.main(arguments) == 1
    assert capsys.readouterr().out.count("MISS") == 1


@pytest.mark.parametrize(
    ("checks", "status"),
    [
        ([above("order", 0.7, 1.8)], 0),
        ([above("order", 0.6, 1.8)], 1),
        ([above("order", 2, 1.8)], 1),
        ([above("order", 0.7, 1.8), above("another", 0.7, 1.8)], 1),
        ([], 1),
    ],
)
def test_a_known_miss_passes_only_while_it_stays_the_same(tmp_path, monkeypatch, checks, status):
    def study(_runner):
        return iter(checks)

    monkeypatch.setitem(cli.STUDIES, "study", study)
    monkeypatch.setitem(cli.KNOWN_MISSES, "study", {"order": 0.7})
    assert cli.main(["study", "--output", str(tmp_path)]) == status


def test_the_shipped_aerofoil_grid_is_what_its_script_writes(tmp_path):
    subprocess.run([sys.executable, CASES / "grids/naca0012.py", tmp_path / "grid.xyz"], check=True)
    fresh, shipped = (path.read_text().split() for path in (tmp_path / "grid.xyz", CASES / "grids/naca0012.xyz"))
    assert np.array(fresh, dtype=float) == pytest.approx(np.array(shipped, dtype=float), rel=2e-6)
