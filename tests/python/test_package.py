"""The Python package, on results that the program wrote."""

import shutil
import subprocess
import sys

import h5py
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from skewflow import Block, Result, ResultError, plot, read_table
from skewflow.cli import main

from validation.runner import ROOT


@pytest.fixture
def vortex(runner):
    settings = {"time.end": 0.2, "output.fields_every": 0.1, "output.samples": '{"a: %20": {at: [[0.3, 0.4]]}}'}
    return runner.run("taylor_vortex", settings | {"statistics.start": 0}, n=24)


@pytest.fixture
def pipe(runner):
    return runner.run("pipe", n=8)


def ring(field):
    """1 <= r <= 2 in 48 x 12 cells; `field` gives the fields from x and y."""
    theta, r = np.meshgrid(np.linspace(0, 2 * np.pi, 49), np.linspace(1, 2, 13))
    nodes = np.stack([r * np.cos(theta), r * np.sin(theta), 0 * r], axis=-1)
    x, y, _ = Block(nodes, {}).centres.transpose(2, 0, 1)
    return [Block(nodes, field(x, y))]


def test_values_lie_at_their_centres(vortex):
    (block,) = vortex.fields(0)
    x, y, _ = 2 * np.pi * block.centres.transpose(2, 0, 1)
    assert block["u"] == pytest.approx(-np.cos(x) * np.sin(y), abs=1e-9)
    assert block["v"] == pytest.approx(np.sin(x) * np.cos(y), abs=1e-9)


def test_snapshots_are_found_by_time(vortex):
    assert vortex.times == pytest.approx([0, 0.1, 0.2])
    for asked, found in ((0.11, 0.1), (None, 0.2)):
        energy = np.mean(vortex.fields(asked)[0]["speed"] ** 2) / 2
        assert energy == pytest.approx(np.interp(found, vortex.history["time"], vortex.history["kinetic_energy"]))


def test_tables_keep_the_names_of_the_case(vortex):
    assert vortex.table("samples/a: %20")["y"] == pytest.approx([0.4])


def test_blocks_and_layers(pipe):
    blocks = pipe.fields()
    assert [block["p"].shape for block in blocks] == [(8, 8, 8)] + 4 * [(8, 8, 4)]
    for direction, axis in zip("kji", range(3)):
        layer = blocks[1].layer(direction, 3)
        assert layer.centres == pytest.approx(blocks[1].centres.take(2, axis))
        assert np.array_equal(layer["w"], blocks[1]["w"].take(2, axis))


@pytest.mark.parametrize("width", [48, 2])
def test_contours_follow_the_curved_grid(width):
    axes = Figure().add_subplot()
    (whole,) = ring(lambda x, y: {"f": x + y})
    blocks = [
        Block(whole.nodes[:, i : i + width + 1], {"f": whole["f"][:, i : i + width]}) for i in range(0, 48, width)
    ]
    plot.field(axes, blocks, "f", limits=(-1, 1), bands=2)
    outlines = [path.vertices for collection in axes.collections for path in collection.get_paths()]
    for low, high in ((-1, 0), (0, 1)):
        x, y = np.concatenate([outline for outline in outlines if low < outline.sum(axis=1).mean() < high]).T
        assert [(x + y).min(), (x + y).max()] == pytest.approx([low, high], abs=0.01)
        assert [np.hypot(x, y).min(), np.hypot(x, y).max()] == pytest.approx([1, 2], abs=0.01)


def test_streamlines_of_a_rotation_are_circles_inside_the_grid():
    axes = Figure().add_subplot()
    plot.streamlines(axes, ring(lambda x, y: {"velocity": np.stack([-y, x, 0 * x], axis=-1)}))
    segments = [np.hypot(*segment.T) for segment in axes.collections[0].get_segments()]
    assert len(segments) > 10
    assert max(np.ptp(radii) for radii in segments) < 0.02
    assert 0.99 < np.concatenate(segments).min() < np.concatenate(segments).max() < 2


@pytest.mark.parametrize(
    ("result", "words"),
    [
        ("vortex", "field p vorticity_z --streamlines --grid --time 0.1"),
        ("vortex", "field --statistics --window 0 0.5 0 0.5"),
        ("pipe", "field w --slice k=2 --limits 0 1"),
        ("pipe", "field speed --slice j --block 1 --block 2 --streamlines"),
        ("pipe", "history residual --log"),
        ("pipe", "profile boundaries/wall time force_z --reference {reference}"),
    ],
)
def test_the_command_draws(request, tmp_path, result, words):
    (tmp_path / "reference.csv").write_text("# measured\ntime,force_z\n1,1.2\n")
    command, *rest = (word.format(reference=tmp_path / "reference.csv") for word in words.split())
    picture = tmp_path / "picture.png"
    assert main([command, str(request.getfixturevalue(result).folder), *rest, "-o", str(picture)]) == 0
    assert np.ptp(imread(picture)[..., :3], axis=-1).max() > 0.3  # something is drawn in colour


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("field presure", "no field 'presure'; there is: pressure, velocity"),
        ("field velocity", "choose a component"),
        ("field --slice k=9", "cells run from 1 to 8"),
        ("field --block 6", "from 1 to 5"),
        ("field --limits 1 0", "is empty"),
        ("field --statistics", "holds no statistics"),
        ("history energy", "no column 'energy'"),
        ("history --reference missing.csv", "cannot read missing.csv"),
        ("profile samples/none x u", "no table 'samples/none'"),
    ],
)
def test_the_command_names_a_mistake(pipe, capsys, words, message):
    command, *rest = words.split()
    assert main([command, str(pipe.folder), *rest]) == 2
    assert message in capsys.readouterr().err


def test_the_module_runs_as_a_command(tmp_path):
    command = [sys.executable, "-m", "skewflow", "history", tmp_path]
    process = subprocess.run(command, cwd=ROOT / "python", capture_output=True, text=True)
    assert process.returncode == 2
    assert "is not a result folder" in process.stderr


def test_newer_and_damaged_files_are_refused(pipe, tmp_path):
    copy = Result(shutil.copytree(pipe.folder, tmp_path / "copy"))
    with h5py.File(copy.folder / "fields/grid.h5", "r+") as grid:
        grid.attrs["format"] = 2
    with pytest.raises(ResultError, match="has format 2"):
        copy.fields()
    (copy.folder / "fields/grid.h5").write_bytes(b"not HDF5")
    with pytest.raises(ResultError, match="cannot read .*grid.h5"):
        copy.fields()


@pytest.mark.parametrize("text", ["a,b\n1,2\n", "\ufeffa, b\r\n1, 2\r\n\r\n", '# note\n"a","b"\n"1",2e0'])
def test_tables_as_people_save_them(tmp_path, text):
    (tmp_path / "table.csv").write_bytes(text.encode())
    assert {name: list(values) for name, values in read_table(tmp_path / "table.csv").items()} == {"a": [1], "b": [2]}


@pytest.mark.parametrize("row", ["1,5,2,5", "1,two"])
def test_a_bad_row_is_named(tmp_path, row):
    (tmp_path / "table.csv").write_text(f"a,b\n{row}\n")
    with pytest.raises(ResultError, match="table.csv:2"):
        read_table(tmp_path / "table.csv")


def test_a_row_that_a_run_is_writing_is_left_out(tmp_path):
    (tmp_path / "history.csv").write_text("step,time\n0,0\n1,2.5")
    assert list(Result(tmp_path).history["time"]) == [0]


def test_a_long_table_is_whole_and_names_its_bad_row(tmp_path):
    rows = "".join(f"{n},{n / 7!r}\n" for n in range(50_000))
    (tmp_path / "table.csv").write_text(f"a,b\n{rows}")
    assert np.array_equal(read_table(tmp_path / "table.csv")["b"], np.arange(50_000) / 7)
    (tmp_path / "table.csv").write_text(f"a,b\n{rows}1\n")
    with pytest.raises(ResultError, match="table.csv:50002: 1 entries"):
        read_table(tmp_path / "table.csv")


def test_a_scalar_that_is_named_like_an_index_does_not_replace_it(tmp_path):
    (tmp_path / "table.csv").write_text("k,u,k\n1,2,3\n")
    assert {name: values[0] for name, values in read_table(tmp_path / "table.csv").items()} == {"k": 1, "u": 2, "k_": 3}
