"""output.planes, output.precision and output.fields."""

import xml.etree.ElementTree as ElementTree

import h5py
import numpy as np
import pytest
from flows import arrays, assert_identical, cavity, contents, heated_box, vortex
from test_output import read_with_vtk, two_blocks


def steps_of(results, name):
    return sorted(results.folder.glob(f"planes/{name}/step_*.h5"))


def times_of(results, name):
    index = ElementTree.parse(results.folder / f"planes/{name}.xdmf")
    times = [float(time.get("Value")) for time in index.iter("Time")]
    assert len(times) == len(steps_of(results, name))
    return times


def pieces_of(results, name):
    with h5py.File(results.folder / f"planes/{name}/grid.h5") as file:
        groups = [file[f"block_{n + 1}"].attrs for n in range(file.attrs["blocks"])]
        return [(*(int(group[key]) for key in ("block", "i", "j", "k")), group["across"].decode()) for group in groups]


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_layer_is_that_of_the_snapshots(skewflow, ranks):
    fields = ["velocity", "pressure", "temperature", "vorticity", "q_criterion"]
    layers = {"i": 9, "j": 1, "k": 3}
    planes = {axis: {axis: layer, "every": 0.04, "fields": fields} for axis, layer in layers.items()}
    case = heated_box(output={"fields_every": 0.04, "fields": fields, "planes": planes})
    results = skewflow.run(case, settings={"time.end": 0.1}, ranks=ranks)
    for axis, layer in layers.items():
        dimension = "kji".index(axis)
        found = read_with_vtk(results.folder / f"planes/{axis}.xdmf")
        assert list(found) == [0, 0.04, 0.08, 0.1]
        for snapshot, ((piece,), file) in enumerate(zip(found.values(), steps_of(results, axis))):
            centres = results.centres().take(layer - 1, dimension)
            np.testing.assert_allclose(piece["centres"], centres.reshape(-1, 3), atol=1e-14)
            for name in fields:
                expected = results.field(name, 1, snapshot).take(layer - 1, dimension)
                np.testing.assert_array_equal(arrays(file)[f"block_1/{name}"], expected)
                np.testing.assert_array_equal(piece[name].ravel(), expected.ravel())


@pytest.mark.parametrize("dimensions", [2, 3])
def test_a_layer_crosses_the_blocks_that_have_it(skewflow, dimensions):
    planes = {"both": {"j": 2}, "second": {"j": 2, "block": 2}, "first": {"i": 5}, "flat": {"k": 1}}
    results = skewflow.run(
        {**two_blocks(dimensions), "output": {"planes": planes}}, settings={"time.end": 0.04}, ranks=2
    )
    assert pieces_of(results, "both") == [(1, 1, 2, 1, "j"), (2, 1, 2, 1, "j")]
    assert pieces_of(results, "second") == [(2, 1, 2, 1, "j")]
    assert pieces_of(results, "first") == [(1, 5, 1, 1, "i")]
    for name in planes:
        ((time, found),) = read_with_vtk(results.folder / f"planes/{name}.xdmf").items()
        assert time == 0.04 and len(found) == len(pieces_of(results, name))
        for piece, (block, *first, axis) in zip(found, pieces_of(results, name)):
            where = first["ijk".index(axis)] - 1, "kji".index(axis)
            for key, whole in (("centres", results.centres(block)), ("velocity", results.field("velocity", block))):
                expected = whole.reshape(-1, *whole.shape[-3:]).take(*where)
                np.testing.assert_allclose(piece[key], expected.reshape(-1, 3), atol=1e-14)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_boundary_holds_the_values_on_its_faces(skewflow, ranks):
    names = ["lid", "spot", "rest"]
    case = heated_box(output={"surfaces": names, "planes": {name: {"boundary": name} for name in names}})
    spot = {"faces": ["jmin"], "where": "x + z < 0.7", "type": "wall", "temperature": 0.5}
    case["boundaries"] = {"spot": spot, **case["boundaries"]}
    results = skewflow.run(case, settings={"time.end": 0.06}, ranks=ranks)
    assert pieces_of(results, "lid") == [(1, 1, 7, 1, "jmax")] and len(pieces_of(results, "spot")) > 1
    for name in names:
        (pieces,) = read_with_vtk(results.folder / f"planes/{name}.xdmf").values()
        found = {key: np.concatenate([piece[key] for piece in pieces]) for key in pieces[0]}
        table = results.table(f"surfaces/{name}.csv")
        centres = np.stack([table[a] for a in "xyz"], 1)
        distances = np.linalg.norm(centres[:, None] - found["centres"], axis=2)
        order = distances.argmin(1)
        assert sorted(order) == list(range(len(found["centres"]))) and distances.min(1).max() < 1e-12
        np.testing.assert_array_equal(found["pressure"][order], table["p"])
        np.testing.assert_array_equal(found["heat_flux"][order], table["heat_flux"])
        np.testing.assert_array_equal(found["shear"][order].T, [table[f"shear_{a}"] for a in "xyz"])
        np.testing.assert_allclose(found["velocity"] - ([1, 0, 0.3] if name == "lid" else 0), 0, atol=1e-14)
        if name == "spot":
            np.testing.assert_allclose(found["temperature"], 0.5)


@pytest.mark.parametrize("time", [{"dt": 0.02}, {"cfl": 0.37}])
def test_each_plane_has_its_own_interval(skewflow, time):
    planes = {"often": {"j": 1, "every": 0.06}, "seldom": {"j": 1, "every": 0.2}, "once": {"j": 1}}
    results = skewflow.run(vortex(time={"end": 0.3, **time}, output={"fields_every": 0.1, "planes": planes}))
    assert times_of(results, "often") == [0, 0.06, 0.12, 0.18, 0.24, 0.3]
    assert times_of(results, "seldom") == [0, 0.2, 0.3]
    assert times_of(results, "once") == [0.3]
    assert len(results.snapshots) == 4


@pytest.mark.parametrize("every", [0.0333333, 0.0333334])
def test_times_that_nearly_meet_leave_no_sliver_of_a_step(skewflow, every):
    output = {"fields_every": 0.1, "planes": {"line": {"i": 2, "every": every}}}
    results = skewflow.run(vortex(time={"end": 0.3, "dt": 0.01}, output=output))
    assert results.history["dt"][1:].min() > 0.005
    np.testing.assert_allclose(times_of(results, "line"), every * np.arange(10), atol=0.01)


def test_a_steady_run_counts_the_interval_in_steps(skewflow):
    case = cavity(output={"planes": {"lid": {"boundary": "lid", "every": 2}}})
    assert times_of(skewflow.run(case, settings={"time.max_steps": 5}, status=3), "lid") == [0, 2, 4, 5]


def test_the_index_of_a_long_series_is_whole_at_the_end(skewflow):
    output = {"planes": {"line": {"i": 2, "every": 0.001, "fields": ["pressure"]}}}
    assert len(times_of(skewflow.run(vortex(time={"end": 0.26, "dt": 0.001}, output=output)), "line")) == 261


@pytest.mark.parametrize("ranks", [1, 3])
def test_single_precision_rounds_snapshots_and_planes_and_nothing_else(skewflow, ranks):
    case = heated_box(time={"end": 0.06, "dt": 0.02}, statistics={}, output={"planes": {"cut": {"j": 3}}})
    double = skewflow.run(case, output="double", ranks=ranks)
    single = skewflow.run(case, settings={"output.precision": "single"}, ranks=ranks)
    rounded = ("fields.xdmf", "cut.xdmf", "step_00000003.h5")
    assert_identical(single, double, rounded)
    for series in ("fields", "planes/cut"):
        ((piece,),) = read_with_vtk(single.folder / f"{series}.xdmf").values()
        ours = arrays(single.folder / series / "step_00000003.h5")
        for name, values in arrays(double.folder / series / "step_00000003.h5").items():
            assert ours[name].dtype == piece[name[8:]].dtype == np.float32
            np.testing.assert_array_equal(ours[name], values.astype(np.float32))
            np.testing.assert_array_equal(piece[name[8:]].ravel(), ours[name].ravel())


def test_a_restart_may_change_the_fields_and_the_precision(skewflow):
    case = heated_box(time={"end": 0.04, "dt": 0.02}, output={"fields": ["temperature"], "extra_fields": ["vorticity"]})
    skewflow.run(case)
    settings = {"time.end": 0.08, "output": "{fields: [pressure], precision: single}"}
    (first,), (second,) = read_with_vtk(
        skewflow.run(case, "--restart", settings=settings).folder / "fields.xdmf"
    ).values()
    assert set(first) == {"temperature", "vorticity", "points", "centres"} and first["vorticity"].dtype == np.float64
    assert set(second) == {"pressure", "points", "centres"} and second["pressure"].dtype == np.float32


PLANES = {"cut": {"k": 2, "every": 0.04}, "top": {"boundary": "lid", "every": 0.06}}


def test_a_restart_drops_later_planes_and_writes_them_anew(skewflow):
    case = heated_box(time={"end": 0.24, "dt": 0.02}, output={"checkpoint_every": 0.14, "planes": PLANES})
    whole = skewflow.run(case, output="whole")
    folder = skewflow.run(case).folder
    (folder / "checkpoint.previous.h5").replace(folder / "checkpoint.h5")
    (folder / "planes/cut/step_00000099.h5.tmp").write_text("torn")
    (folder / "planes/cut/step_00000011.h5").write_text("of another future")
    assert_identical(skewflow.run(case, "--restart"), whole)


@pytest.mark.parametrize("setting", [{"output.planes.cut.k": 3}, {"output.planes.top.boundary": "hot"}])
def test_a_restart_refuses_another_plane_under_the_same_name(skewflow, setting):
    case = heated_box(time={"end": 0.04, "dt": 0.02}, output={"planes": PLANES})
    before = contents(skewflow.run(case).folder)
    refused = skewflow.run(case, "--restart", settings={"time.end": 0.1, **setting}, status=2)
    assert "another plane" in refused.process.stderr and contents(refused.folder) == before


@pytest.mark.parametrize("ranks", [1, 2])
def test_damaged_files_of_a_series_are_left_out_with_a_warning(skewflow, ranks):
    case = vortex(output={"fields_every": 0.05, "planes": {"all": {"k": 1, "every": 0.05}}})
    folder = skewflow.run(case).folder
    for series in ("fields", "planes/all"):
        (folder / series / "step_00000000.h5").write_text("text")
    resumed = skewflow.run(case, "--restart", settings={"time.end": 0.2}, ranks=ranks)
    for text, index in zip(resumed.summary["warnings"], ("fields.xdmf", "all.xdmf"), strict=True):
        assert "step_00000000.h5" in text and f"left out of {index}" in text and text in resumed.process.stderr
    assert "step_00000000" not in (folder / "fields.xdmf").read_text()


def test_overwriting_removes_the_old_planes_and_no_other_file(skewflow):
    case = heated_box(time={"end": 0.04, "dt": 0.02}, output={"planes": PLANES})
    folder = skewflow.run(case).folder
    (folder / "planes/cut/notes.txt").write_text("mine")
    (folder / "budget.csv").write_text("mine")
    skewflow.run(case, "--overwrite", settings={"output.planes": "null"})
    assert {path.name for path in (folder / "planes").rglob("*")} == {"cut", "notes.txt"}
    assert (folder / "budget.csv").read_text() == "mine"


def test_names_of_planes_stay_text(skewflow):
    names = ['a,"b"', "<x>&amp;", "=1+1 $(id) {0} %s", ".hidden", "côté", "step_1"]
    results = skewflow.run(vortex(output={"planes": {name: {"k": 1} for name in names}}))
    for name in names:
        ((piece,),) = read_with_vtk(results.folder / f"planes/{name}.xdmf").values()
        np.testing.assert_array_equal(piece["pressure"], results.field("pressure").ravel())


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ({"planes": {"a": {"k": 6}}}, "k is 6, but the grid has only 5 cells"),
        ({"planes": {"a": {"k": 6, "block": 1}}}, "block 1 has only 5 cells"),
        ({"planes": {"a": {"k": 0}}}, "output.planes.a.k"),
        ({"planes": {"a": {"k": 1, "block": 2}}}, "there is no block 2"),
        ({"planes": {"a": {"k": 1, "j": 1}}}, "one of i, j, k and boundary"),
        ({"planes": {"a": {"every": 1}}}, "give a layer"),
        ({"planes": {"a": {"k": 1, "every": 0}}}, "output.planes.a.every"),
        ({"planes": {"a": {"boundary": "lit"}}}, "Did you mean 'lid'"),
        ({"planes": {"a": {"boundary": "lid", "block": 1}}}, "written whole"),
        ({"planes": {"a": {"boundary": "lid", "fields": ["vorticity"]}}}, "unknown value 'vorticity'"),
        ({"planes": {"a": {"k": 1, "fields": ["shear"]}}}, "unknown value 'shear'"),
        ({"planes": {"a:b": {"k": 1}}}, "colon"),
        ({"planes": {"a.xdmf": {"k": 1}}}, "another plane's index"),
        ({"planes": {"..": {"k": 1}}}, "names a folder"),
        ({"fields": []}, "the list is empty"),
        ({"precision": "half"}, "double, single"),
    ],
)
def test_bad_output_is_refused_before_anything_is_written(skewflow, output, message):
    results = skewflow.run(heated_box(output=output), status=2)
    assert message in results.process.stderr and not results.folder.exists()
