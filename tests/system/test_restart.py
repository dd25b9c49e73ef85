"""Checkpoints: exact restarts, refusals, and starting from another run."""

import random
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from flows import CONVERGED, arrays, assert_identical, cavity, contents, heated_box, series, vortex

FIXTURE = Path(__file__).parents[1] / "fixtures/format_1"


def through_flow():
    """A duct with a pulsing inflow and an outflow."""
    return cavity(
        boundaries={
            "in": {"faces": ["imin"], "type": "inflow", "velocity": ["4*y*(1 - y)*(1 + 0.2*sin(9*t))", 0]},
            "out": {"faces": ["imax"], "type": "outflow"},
            "walls": {"faces": ["jmin", "jmax"], "type": "wall"},
        },
        time={"end": 9, "cfl": 0.5},
    )


def driven_channel():
    return {
        "grid": {"cells": [6, 8, 5], "stretch": [0, 1, 0], "periodic": ["i", "k"]},
        "physics": {"reynolds": 500, "bulk_velocity": [1, 0, 0], "les": "wale"},
        "boundaries": {"walls": {"faces": ["jmin", "jmax"], "type": "wall"}},
        "initial": {"velocity": ["6*y*(1 - y)", 0, 0], "noise": {"amplitude": 0.2}},
        "time": {"end": 99, "cfl": 0.8},
    }


RUNS = {
    "fixed dt": heated_box(),
    "cfl": heated_box(time={"end": 99, "cfl": 0.5}),
    "statistics": heated_box(statistics={"start": 0.1, "average": ["k"]}),
    "statistics later": heated_box(statistics={"start": 0.3}),
    "steady": heated_box(time={"steady": True, "tolerance": 1e-14}),
    "outflow": through_flow(),
    "driven les": driven_channel(),
    "rhie-chow": vortex(time={"end": 1, "dt": 0.02}, scheme={"interpolation": "rhie-chow"}),
    "conservative": vortex(time={"end": 1, "dt": 0.02}, scheme={"interpolation": "conservative"}),
    "relaxation": vortex(time={"end": 1, "dt": 0.02}, scheme={"pressure_solver": "relaxation"}),
}


@pytest.mark.parametrize("name, ranks, threads", [*((name, 1, "1") for name in RUNS), ("cfl", 3, "1"), ("cfl", 1, "2")])
def test_ten_steps_and_ten_more_equal_twenty(skewflow, name, ranks, threads):
    options = {"ranks": ranks, "env": {"OMP_NUM_THREADS": threads}, "status": 3 if name == "steady" else 0}
    whole = skewflow.run(RUNS[name], output="whole", settings={"time.max_steps": 20}, **options)
    skewflow.run(RUNS[name], settings={"time.max_steps": 10}, **options)
    resumed = skewflow.run(RUNS[name], "--restart", settings={"time.max_steps": 20}, **options)
    assert resumed.summary["steps"] == 20
    assert_identical(resumed, whole, leave_out=("fields.xdmf", "step_00000010.h5"))


@pytest.mark.parametrize("time", [{"dt": 0.03}, {"dt": "0.3/7"}, {"cfl": 0.4}])
def test_a_finished_run_is_carried_further_exactly(skewflow, time):
    case = vortex(time={"end": 0.6, **time}, output={"fields_every": 0.3})
    skewflow.run(case, settings={"time.end": 0.3})
    assert_identical(skewflow.run(case, "--restart"), skewflow.run(case, output="whole"))


@pytest.mark.parametrize("case", [heated_box(), cavity()], ids=["unsteady", "steady"])
def test_restarting_a_finished_run_changes_nothing(skewflow, case):
    first = skewflow.run(case)
    before, summary = contents(first.folder, ["summary.json"]), first.summary
    again = skewflow.run(case, "--restart")
    assert contents(again.folder, ["summary.json"]) == before
    timing = {"wall_time": 0, "ns_per_cell_step": 0}
    assert {**again.summary, **timing} == {**summary, **timing}


def test_going_back_with_other_output_leaves_no_gap_or_repeat(skewflow):
    first = skewflow.run(heated_box(), settings={"output.fields_every": 0.1, "output.checkpoint_every": 0.22})
    (first.folder / "checkpoint.previous.h5").replace(first.folder / "checkpoint.h5")
    settings = {
        "output.fields_every": 0.16,
        "output.extra_fields": "[vorticity]",
        "output.probes.new": "[0.5, 0.5, 0.5]",
    }
    results = skewflow.run(heated_box(), "--restart", settings=settings)
    assert [time for time, _ in series(results)] == [0, 0.1, 0.2, 0.32, 0.4]
    assert [results.folder / name for _, name in series(results)] == results.snapshots
    assert list(results.history["step"]) == list(results.table("boundaries/lid.csv")["step"]) == list(range(21))
    assert list(results.table("probes/pair.csv")["step"]) == list(np.repeat(range(21), 2))
    assert list(results.table("probes/new.csv")["step"]) == list(range(11, 21))


def truncate(path):
    path.write_bytes(path.read_bytes()[:-100])


def change_one_value(path):
    with h5py.File(path, "r+") as file:
        file["block_1/u"][3, 4] = np.nextafter(file["block_1/u"][3, 4], 9)


def change_one_number(path):
    with h5py.File(path, "r+") as file:
        name = next(name for name in file["solver"].attrs if name != "checksum")
        file["solver"].attrs[name] += 1


def date_ahead(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format"] = 2


@pytest.mark.parametrize(
    "spoil, cause",
    [
        (truncate, "damaged"),
        (lambda path: path.write_text("text"), "no HDF5 file"),
        (lambda path: path.write_text(""), "no HDF5 file"),
        (lambda path: h5py.File(path, "w").close(), "not a skewflow checkpoint"),
        (lambda path: shutil.copy(path.parent / "fields/grid.h5", path), "not a skewflow checkpoint"),
        (change_one_value, "checksum of /block_1/u"),
        (change_one_number, "checksum of /solver"),
        (date_ahead, "format 2"),
        (Path.unlink, "no checkpoint"),
    ],
)
def test_a_bad_checkpoint_is_refused_and_the_previous_one_serves(skewflow, spoil, cause):
    case = vortex(output={"checkpoint_every": 0.04})
    folder = skewflow.run(case).folder
    good = (folder / "checkpoint.h5").read_bytes()
    spoil(folder / "checkpoint.h5")
    before = contents(folder)
    message = skewflow.run(case, "--restart", status=2).process.stderr
    assert all(text in message for text in (cause, "out/checkpoint.h5", "out/checkpoint.previous.h5")), message
    assert contents(folder) == before
    (folder / "checkpoint.previous.h5").replace(folder / "checkpoint.h5")
    assert (skewflow.run(case, "--restart").folder / "checkpoint.h5").read_bytes() == good


def test_a_flipped_bit_is_refused_or_harmless(skewflow):
    case = vortex(time={"end": 0.04, "dt": 0.02})
    whole = skewflow.run(case, output="whole")
    good = (skewflow.run(case, output="half", settings={"time.end": 0.02}).folder / "checkpoint.h5").read_bytes()
    generator = random.Random(1)
    refusals = 0
    for trial in range(40):
        spoilt = bytearray(good)
        spoilt[generator.randrange(len(good))] ^= 1 << generator.randrange(8)
        (skewflow.folder / str(trial)).mkdir()
        (skewflow.folder / str(trial) / "checkpoint.h5").write_bytes(spoilt)
        results = skewflow.run(case, "--restart", output=str(trial), status=None)
        if results.process.returncode == 0:
            assert contents(results.folder)["checkpoint.h5"] == contents(whole.folder)["checkpoint.h5"]
        else:
            assert results.process.returncode == 2 and "checkpoint.h5" in results.process.stderr
            refusals += 1
    assert refusals > 20


@pytest.mark.parametrize(
    "setting, cause",
    [
        ({"grid.cells": "[10, 12]"}, "another grid, of 12 x 10 cells and not 10 x 12 cells"),
        ({"grid.stretch": "[0.001, 0]"}, "other nodes"),
        ({"physics.prandtl": 1}, "without heat"),
        ({"time": "{steady: true}"}, "unsteady run"),
        ({"time.end": 0.04}, "later end"),
    ],
)
def test_a_checkpoint_of_another_run_is_refused(skewflow, setting, cause):
    before = contents(skewflow.run(vortex()).folder)
    results = skewflow.run(vortex(), "--restart", settings=setting, status=2)
    assert cause in results.process.stderr
    assert contents(results.folder) == before


def test_format_1_still_opens(skewflow):
    (skewflow.folder / "out").mkdir()
    shutil.copy(FIXTURE / "checkpoint.h5", skewflow.folder / "out")
    stored = arrays(FIXTURE / "checkpoint.h5")
    opened = skewflow.run(FIXTURE / "case.yaml", "--restart", settings={"time.end": 0.15})
    np.testing.assert_array_equal(opened.field("velocity"), np.stack([stored[f"block_1/{name}"] for name in "uvw"], -1))
    np.testing.assert_array_equal(opened.field("temperature"), stored["block_1/T"])
    np.testing.assert_allclose(opened.table("statistics.csv")["u"], stored["block_1/mean_u"].mean(0).T.ravel())

    # A later release may take the first three steps a little differently, so this much cannot be exact.
    resumed = skewflow.run(FIXTURE / "case.yaml", "--restart")
    whole = skewflow.run(FIXTURE / "case.yaml", output="whole")
    assert list(resumed.history["step"]) == [3, 4, 5, 6]
    for name in ("velocity", "temperature"):
        change = np.abs(resumed.field(name) - resumed.field(name, snapshot=0)).max()
        assert np.abs(resumed.field(name) - whole.field(name)).max() < 0.05 * change


def at_start(cells, stretch=0, **initial):
    """No step is taken, so the results show what the run started from."""
    case = heated_box(cells, initial=initial, time={"end": 0, "dt": 1}, output={}, scheme=CONVERGED)
    case["grid"]["stretch"] = stretch
    return case


@pytest.mark.parametrize("cells, stretch, ranks", [((9, 7, 5), 0, 1), ((14, 15, 11), 1, 2), ((4, 5, 3), 0.5, 1)])
def test_initial_from_is_exact_for_linear_fields_on_any_stretching(skewflow, cells, stretch, ranks):
    def straight(case):
        return {**case, "grid": {key: case["grid"][key] for key in ("cells", "stretch")}}

    skewflow.run(straight(at_start((9, 7, 5), temperature="x + 2*y*z - 3*z")), output="source")
    results = skewflow.run(straight(at_start(cells, stretch, **{"from": "source"})), ranks=ranks)
    x, y, z = np.moveaxis(results.centres(), -1, 0)
    np.testing.assert_allclose(results.field("temperature"), x + 2 * y * z - 3 * z, atol=1e-12)


def test_initial_from_is_second_order_on_a_warped_grid(skewflow):
    errors = []
    for n in (16, 32):
        skewflow.run(vortex(), output=f"source{n}", settings={"grid.cells": [n, n], "time.end": 0})
        case = vortex(initial={"from": f"source{n}/checkpoint.h5"})
        results = skewflow.run(case, output=f"out{n}", settings={"grid.cells": [2 * n, 2 * n], "time.end": 0})
        x, y, _ = 2 * np.pi * np.moveaxis(results.centres(), -1, 0)
        exact = np.stack([-np.cos(x) * np.sin(y), np.sin(x) * np.cos(y), 0 * x], -1)
        errors.append(np.abs(results.field("velocity") - exact).max())
    assert 3.5 < errors[0] / errors[1] < 4.5


def test_a_2d_flow_starts_an_extruded_run(skewflow):
    source = skewflow.run(cavity(), output="source")
    case = cavity(initial={"from": "source"}, time={"end": 0, "dt": 1})
    settings = {"grid.extrude": "{cells: 3}", "boundaries.lid.velocity": "[1, 0, 0]"}
    velocity = skewflow.run(case, settings=settings).field("velocity")
    assert velocity.shape == (3, 10, 12, 3)
    assert np.abs(velocity - source.field("velocity")).max() < 0.1 * np.abs(velocity).max()


def test_initial_from_needs_the_same_blocks(skewflow):
    skewflow.run(at_start((4, 4, 4)), output="source")
    message = skewflow.run(vortex(initial={"from": "source"}), status=2).process.stderr
    assert "initial.from" in message and "same blocks" in message
