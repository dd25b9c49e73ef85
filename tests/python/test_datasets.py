"""Results as xarray datasets."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from made_results import box, bytes_read, make_result
from skewflow import Result, ResultError

from validation.runner import ROOT

RELEASED = ROOT / "tests/fixtures/released/unsteady"


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """Three snapshots of 12.6 MB, and their arrays."""
    random = np.random.default_rng(1)
    shape = (32, 48, 256)
    snapshots = [{"pressure": random.random(shape), "velocity": random.random((*shape, 3))} for _ in range(3)]
    nodes = box(np.arange(257) ** 2, np.arange(49), -np.arange(33))
    result = Result(make_result(tmp_path_factory.mktemp("large"), nodes, snapshots))
    result.dataset().pressure[0, 0, 0].load()  # imports read files too
    return result, {name: np.stack([snapshot[name] for snapshot in snapshots]) for name in snapshots[0]}


def test_opening_and_selecting_read_no_values(large):
    def select():
        dataset = large[0].dataset()
        return repr(dataset), dataset.sel(time=0.5, component="y").isel(k=slice(2, 30)).velocity.transpose()

    count, (_, selection) = bytes_read(select)
    assert selection.shape == (256, 48, 28)
    assert count < 100_000  # HDF5's own records; one layer of the velocity has 295,000


@pytest.mark.parametrize(
    ("name", "part", "most"),
    [
        ("pressure", {"time": 1, "k": 7}, 48 * 256 * 8),
        ("velocity", {"time": -1, "j": 5}, 32 * 256 * 24),
        ("velocity", {"time": 0, "i": 100}, 32 * 48 * 1024),  # a piece costs at least 1 KiB
        ("pressure", {"k": 3, "j": 4, "i": 5}, 3 * 1024),
        ("pressure", {"time": [2, 0], "k": [31, 0, 1, 0]}, 2 * 3 * 48 * 256 * 8),
    ],
)
def test_a_slice_reads_only_itself(large, name, part, most):
    result, arrays = large
    variable = result.dataset()[name]
    count, values = bytes_read(lambda: variable.isel(part).values)
    expected = arrays[name]
    for axis, dimension in reversed(list(enumerate(variable.dims))):
        expected = expected.take(part[dimension], axis) if dimension in part else expected
    assert np.array_equal(values, expected)
    assert values.nbytes / 2 < count < most + 30_000


def test_any_index_gives_what_numpy_gives(large):
    import xarray

    result, arrays = large
    lazy = result.dataset().velocity.drop_vars(["x", "y", "z"])
    eager = lazy.copy(data=arrays["velocity"])
    points = {name: xarray.DataArray(at, dims="n") for name, at in (("i", [9, 2, 200]), ("j", [1, 40, 1]))}
    for part in (
        {"i": slice(None, None, -7), "k": slice(3, 30, 4), "time": 0},
        {"j": [47, 3, 4, 5, 9, 3], "i": [0, 255], "component": [2, 0]},
        {"time": slice(0, 0)},
        {"time": 1, "k": -1, "j": 0, "i": 2, "component": 1},
        points,
    ):
        assert lazy.isel(part).equals(eager.isel(part))


def test_centres_are_coordinates_and_as_lazy(large):
    dataset = large[0].dataset()
    count, x = bytes_read(lambda: dataset.x.sel(k=1, j=2, i=[1, 3, 256]).values)
    assert list(x) == [0.5, 6.5, (255**2 + 256**2) / 2] and count < 50_000
    assert dataset.z.sel(k=4, j=1, i=1) == -3.5


def test_a_dataset_survives_pickling_and_a_change_of_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(RELEASED.parent)
    saved = pickle.dumps(Result("unsteady").dataset())
    monkeypatch.chdir(tmp_path)
    dataset = pickle.loads(saved)
    (block,) = Result(RELEASED).fields()
    assert dataset.temperature.dims == ("time", "j", "i") and list(dataset.step) == [0, 4]
    assert np.array_equal(dataset.temperature.sel(time=0.2), block["T"])
    assert np.array_equal(dataset.y, block.centres[..., 1])


def test_statistics_and_tables():
    result = Result(RELEASED)
    means, profile = result.dataset("statistics"), result.dataset("statistics.csv")
    assert means.mean_velocity.sel(component="x", i=1).values == pytest.approx(profile.u.values)
    assert list(profile.j) == [1, 2, 3, 4, 5, 6]
    assert result.dataset("history").kinetic_energy.sel(time=0.2) == result.summary["kinetic_energy"]
    assert result.dataset("samples/across").y.values == pytest.approx([0, 0.5, 1])


def test_probes_lie_along_time_and_point(tmp_path):
    (make_result(tmp_path, box([0, 1], [0, 1]), []) / "probes").mkdir()
    rows = "step,time,x,y,z,u\n0,0,1,0,0,10\n0,0,2,0,0,20\n1,0.5,1,0,0,11\n1,0.5,2,0,0,21\n2,1,1,0,0,12\n"
    (tmp_path / "probes/a.csv").write_text(rows)
    probes = Result(tmp_path).dataset("probes/a")
    assert probes.u.values.tolist() == [[10, 20], [11, 21]] and list(probes.x) == [1, 2]
    (tmp_path / "probes/a.csv").write_text(rows + "2,1,3,0,0,22\n")
    with pytest.raises(ResultError, match="changed at a restart"):
        Result(tmp_path).dataset("probes/a")


def test_fields_may_have_any_name_and_change_in_the_series(tmp_path):
    one = np.ones((1, 2), np.float32)
    snapshots = [{"k": one, "i": 2 * one, "i_": 3 * one}, {"k": np.full((1, 2), 0.1)}]
    dataset = Result(make_result(tmp_path, box([0, 1, 2], [0, 1]), snapshots)).dataset()
    assert dataset["k"].values[:, 0, 0].tolist() == [1, 0.1]
    assert dataset["i__"].dtype == np.float32 and dataset["i_"][0, 0, 0] == 3
    np.testing.assert_equal(dataset["i__"].values[:, 0, 0], [2, np.nan])


def test_each_block_is_a_dataset(runner):
    pipe = runner.run("pipe", n=8)
    assert np.array_equal(pipe.dataset(block=3).pressure[-1], pipe.fields()[2]["p"])
    with pytest.raises(ResultError, match="give block=1 to block=5"):
        pipe.dataset()
    with pytest.raises(ResultError, match="from 1 to 5"):
        pipe.dataset(block=0)


def test_a_file_that_another_run_replaced_is_not_misread(tmp_path):
    dataset = Result(make_result(tmp_path, box([0, 1], [0, 1]), [{"pressure": [[1.0]]}])).dataset()
    make_result(tmp_path, box([0, 1, 2], [0, 1]), [{"pressure": [[1.0, 2.0]]}])
    with pytest.raises(ResultError, match="replaced by another run"):
        dataset.pressure.load()


def test_all_else_works_without_xarray():
    script = (
        "import sys; sys.modules['xarray'] = None; import skewflow.cli, skewflow.report;"
        "result = skewflow.Result(sys.argv[1]); print(len(result.fields())); result.dataset()"
    )
    command = [sys.executable, "-c", script, RELEASED]
    process = subprocess.run(command, cwd=ROOT / "python", capture_output=True, text=True)
    assert process.stdout == "1\n" and "pip install xarray" in process.stderr
