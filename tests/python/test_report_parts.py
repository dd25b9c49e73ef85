"""What the report works out for itself: the worst cells, the planes to draw, and thinned curves."""

import os
import re
import subprocess
from functools import partial

import numpy as np
import pytest
from made_results import box, bytes_read, make_result, write_blocks
from skewflow import Block, Result
from skewflow.report import quality, write_report
from skewflow.report.charts import thinned
from skewflow.report.cuts import choose_cuts, whole
from skewflow.report.flatten import is_in_full_view, unrolled
from skewflow.stored import stored_blocks

from validation.runner import ROOT

NO_STEP = {"time": "{end: 0}"}


def blocks_of(folder, *nodes):
    write_blocks(folder / "grid.h5", [{"nodes": each} for each in nodes])
    return stored_blocks(folder / "grid.h5")


@pytest.mark.parametrize("case", ["pipe", "cylinder_in_channel", "sphere"])
def test_the_worst_cells_are_those_of_check(runner, monkeypatch, case):
    monkeypatch.setattr(quality, "_SLAB_CELLS", 50)
    folder = runner.run(case, NO_STEP, n=8).folder
    program = os.environ.get("SKEWFLOW") or ROOT / "build/openmp/skewflow"
    printed = subprocess.run([program, "check", folder / "case.yaml"], capture_output=True, text=True).stdout
    worst, is_whole = quality.worst_cells(stored_blocks(folder / "fields/grid.h5"))
    assert is_whole and len(worst) == 3
    for measure, cell in worst.items():
        digits = ".1f" if measure == "skewness" else ".4g"
        assert format(cell.value, digits) == re.search(f"{measure}: ([0-9.]+)", printed)[1]


def test_a_jump_at_a_join_is_found(tmp_path):
    blocks = blocks_of(tmp_path, box([0, 1, 2], [0, 1]), box([2, 7, 12], [0, 1]), box([20, 40], [0, 1]))
    worst = quality.worst_cells(blocks)[0]["stretching"]
    assert (worst.value, worst.block, worst.cell, worst.centre) == (5, 1, (2, 1), [1.5, 0.5, 0])


def test_sampled_lines_find_a_jump_anywhere_along_them(tmp_path, monkeypatch):
    monkeypatch.setattr(quality, "_MOST_CELLS", 2000)
    y = np.cumsum([0] + 16 * [1] + 24 * [3])
    worst, is_whole = quality.worst_cells(blocks_of(tmp_path, box(np.arange(41), y, np.arange(41))))
    assert not is_whole and worst["stretching"].value == 3 and worst["stretching"].cell[1] == 16


@pytest.mark.parametrize(("case", "areas"), [("pipe", [np.pi, 4, 4]), ("sphere", [400 * np.pi] * 2)])
def test_cuts_cross_all_blocks(runner, case, areas):
    blocks = stored_blocks(runner.run(case, NO_STEP, n=8).folder / "fields/grid.h5")
    found = []
    for cut, normal in zip(choose_cuts(blocks), (2, 1, 0)):
        nodes = [block.nodes for block in cut.read(blocks)]
        vectors = [np.cross(x[1:, 1:] - x[:-1, :-1], x[1:, :-1] - x[:-1, 1:]) / 2 for x in nodes]
        found.append(sum(abs(vector[..., normal]).sum() for vector in vectors))
    assert found == pytest.approx(areas, rel=0.1)  # coarse polygons, half a cell off the plane


def test_a_cut_through_an_axis_has_only_radial_layers(tmp_path):
    r, angle, z = np.moveaxis(box(np.arange(5), np.linspace(0, 2 * np.pi, 13), np.arange(3)), -1, 0)
    cuts = choose_cuts(blocks_of(tmp_path, np.stack([r * np.cos(angle), r * np.sin(angle), z], axis=-1)))
    assert [{layer.axis for layer in cut.layers} for cut in cuts] == [{0}, {1}, {1}]


def test_a_grid_that_follows_no_plane_is_cut_along_its_own_layers(tmp_path):
    nodes = box(*3 * [np.arange(7)])
    cuts = choose_cuts(blocks_of(tmp_path, nodes + 0.5 * nodes[..., [1, 2, 0]]))
    assert [cut.title for cut in cuts] == ["block 1, k = 4", "block 1, j = 4", "block 1, i = 4"]


def test_a_coarsened_picture_keeps_its_outline_and_its_values_in_place(tmp_path):
    make_result(tmp_path, box(np.arange(32), np.arange(10)), [{"x": np.tile(np.arange(31) + 0.5, (9, 1))}])
    blocks = stored_blocks(tmp_path / "fields/grid.h5", tmp_path / "fields/step_00000000.h5")
    (block,) = whole(blocks).read(blocks, most_cells=40)
    assert block["x"].shape == (3, 11) and block.nodes[-1, -1].tolist() == [31, 9, 0]
    assert np.array_equal(block["x"], block.centres[..., 0])


def test_a_report_reads_planes_and_lines_but_no_whole_array(tmp_path, monkeypatch):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)  # it reads fonts
    nodes = box(np.arange(513), np.arange(97), np.arange(97))
    velocity = nodes[1:, 1:, 1:]
    counts = []
    for snapshots in ([], [{"velocity": velocity}]):
        result = Result(make_result(tmp_path, nodes, snapshots))
        counts.append(bytes_read(partial(write_report, result, tmp_path / "report.html"))[0])
    assert (tmp_path / "report.html").read_text().count('alt="velocity_x"') == 2  # it is uniform in the third plane
    assert counts[0] < nodes.nbytes
    assert counts[1] - counts[0] < velocity.nbytes / 3  # most of it is 1 KiB of each row, for the plane of constant i


def test_a_surface_that_would_hide_itself_is_unrolled():
    floor = box(np.arange(5), np.arange(3))
    beside, above = floor + [4, 0, 0], floor + [0, 0, 1]
    angle, z = np.meshgrid(np.linspace(0, 2 * np.pi, 201), [0, 1, 3])
    tube = np.stack([np.cos(angle), np.sin(angle), z], axis=-1)
    ring = np.stack([(1 + z) * np.cos(angle), (1 + z) * np.sin(angle), 0 * z], axis=-1)
    surfaces = ([floor, beside], [ring], [floor, above], [tube])
    assert [is_in_full_view([Block(x, {}) for x in pieces]) for pieces in surfaces] == [True, True, False, False]
    assert unrolled([Block(tube, {})])[0].nodes[..., :2] == pytest.approx(np.stack([angle, z], axis=-1), abs=1e-3)
    assert is_in_full_view(unrolled([Block(x, {}) for x in (floor, above, tube)]))


def test_a_long_curve_keeps_its_spikes_and_gaps():
    x = np.arange(1e6)
    y = np.sin(x)
    y[[123_457, 765_431, 500_000]] = 9, -9, np.nan
    kept, values = thinned(x, y)
    assert len(kept) < 2000 and {0, 123_457, 500_000, 765_431, 999_999} <= set(kept)
    np.testing.assert_equal(values, y[kept.astype(int)])
