"""Planes, wall statistics, the budget and spectra, through the reader, xarray and the report."""

import numpy as np
import pytest
from report_page import Page
from skewflow import ResultError
from skewflow.cli import main

PLANE = "<b> $x"


@pytest.fixture(scope="module")
def channel(runner):
    planes = f'{{"{PLANE}": {{j: 3, every: 1}}, skin: {{boundary: "a: b"}}}}'
    settings = {
        "time": "{end: 2, dt: 0.05}",
        "boundaries": '{"a: b": {faces: [jmin, jmax]}}',
        "statistics": "{average: [i, k], budget: true, spectra: {span: {along: k, j: [2, 4], every_steps: 1}}}",
        "output": f'{{surfaces: ["a: b"], precision: single, planes: {planes}}}',
    }
    return runner.run("channel", settings, n=6)


@pytest.fixture(scope="module")
def page(channel, tmp_path_factory):
    return Page(channel.folder, tmp_path_factory.mktemp("report") / "page.html")


def test_a_plane_is_that_layer_of_the_snapshot(channel):
    assert channel.planes == [PLANE, "skin"]
    (plane,), layer = channel.plane(PLANE), channel.fields()[0].layer("j", 3)
    assert np.array_equal(plane["velocity"], layer["velocity"]) and plane.nodes == pytest.approx(layer.nodes)
    assert not np.array_equal(channel.plane(PLANE, time=0.9)[0]["u"], plane["u"])
    with pytest.raises(ResultError, match="no plane 'none'; there is: <b>"):
        channel.plane("none")


def test_a_plane_as_a_dataset_has_the_labels_of_the_grid(channel):
    plane, layer = channel.dataset(f"planes/{PLANE}"), channel.dataset().sel(j=3, time=2)
    assert list(plane.time) == [0, 1, 2] and plane.pressure.dtype == np.float32
    assert plane.pressure.dims == ("time", "k", "i") and plane.j == 3
    assert np.array_equal(plane.pressure.sel(time=2), layer.pressure)
    assert plane.y.values == pytest.approx(layer.y.values)
    roof = channel.dataset("planes/skin", block=2)
    assert roof.attrs == {"block": 1, "across": "jmax"} and roof.j == 8 and roof.y.values == pytest.approx(2)


def test_averages_agree_with_their_tables(channel):
    rows = channel.dataset("surface_statistics/a: b.csv")
    assert channel.dataset("surface_statistics/a: b", block=2).y_plus.values == pytest.approx(float(rows.y_plus[1]))
    assert channel.statistics("surface_statistics/a: b")[0]["mean_shear_x"] == pytest.approx(float(rows.shear_x[0]))
    production = channel.dataset("budget").production.sel(i=1, k=1)
    assert production.values == pytest.approx(channel.dataset("budget.csv").production.values)


def test_spectra_lie_along_line_and_mode(channel):
    spectra = channel.dataset("spectra/span")
    assert list(spectra.j) == [2, 4] and list(spectra.mode) == [0, 1, 2, 3]
    assert spectra.wavenumber.sel(mode=3).values == pytest.approx(8)  # 3 waves in 0.75 pi
    assert np.array_equal(spectra.uu.values.ravel(), channel.table("spectra/span")["uu"])


def test_the_report_shows_them_all(page):
    headings = {f"Plane {PLANE} at time 2", "Plane skin at time 2", "Means on a: b", "Spectra span"}
    assert headings <= set(page.texts["h3"]) and "b" not in page.texts and "unrolled" in page.text
    assert {"shear_x", "Terms against y", "Reynolds stresses against y", "uv against wavenumber"} <= set(page.images)
    assert "missing from this page" not in page.text


def test_the_report_has_the_figures_of_the_averages(channel, page):
    walls, budget = channel.summary["boundaries"]["a: b"], channel.table("budget")
    assert float(page.cell("a: b", "Mean")) == pytest.approx(walls["mean"]["force"][0], rel=1e-4)
    assert float(page.cell("a: b", "Sampling error")) == pytest.approx(walls["sampling_error"]["force"][0], rel=0.05)
    assert walls["batch_correlation"]["force"][0] > 0.4 and "larger" in page.cell("a: b", "Correlation of batches")
    y_plus = channel.table("surface_statistics/a: b")["y_plus"]
    assert float(page.cell("y_plus", "Most")) == pytest.approx(y_plus.max(), rel=1e-4)
    assert f"{100 * abs(budget['sum']).max() / abs(budget['production']).max():.3g}% of the peak" in page.text


def test_a_boundary_of_a_2d_grid_gives_curves(runner, tmp_path):
    settings = {"time.end": 0.1, "output": "{fields: [pressure], planes: {wall: {boundary: cylinder}}}"}
    page = Page(runner.run("cylinder", settings, n=16).folder, tmp_path / "page.html")
    assert {"shear against x", "pressure against x", "pressure"} <= set(page.images)


def test_the_command_draws_a_plane(channel, tmp_path, capsys):
    command = ["field", str(channel.folder), "shear_x", "-o", str(tmp_path / "wall.png")]
    assert main([*command, "--plane", "skin", "--block", "1"]) == 0 and (tmp_path / "wall.png").exists()
    assert main([*command, "--plane", PLANE]) == 2 and "no field 'shear_x'" in capsys.readouterr().err
