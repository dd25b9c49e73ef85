"""Making a simulation, stepping it and reading it."""

import ast
import gc
import os
from pathlib import Path

import numpy as np
import pytest
import skewflow
from skewflow import DivergenceError, InputError, Simulation
from system.flows import cavity, heated_box, vortex


@pytest.mark.parametrize("given_as", ["dict", "path", "text path"])
def test_it_gives_what_the_program_writes(program, given_as):
    case = heated_box()
    case["output"]["extra_fields"] = ["vorticity"]
    results = program.run(case)
    file = program.folder / "case.yaml"
    flow = Simulation({"dict": case, "path": file, "text path": str(file)}[given_as])
    flow.run()

    assert flow.finished and not flow.step()
    assert (flow.steps, flow.time) == (20, 0.4)
    assert flow.kinetic_energy == results.summary["kinetic_energy"]
    assert flow.warnings == results.summary["warnings"]
    block = skewflow.Result(results.folder).fields()[0]
    for name in ("u", "v", "w", "p", "T", "vorticity_z"):
        np.testing.assert_array_equal(flow.field(name), block[name])
    np.testing.assert_allclose(flow.field("y"), block.centres[..., 1], atol=1e-14)
    for name, load in flow.loads().items():
        row = [column[-1] for column in results.table(f"boundaries/{name}.csv").values()][2:]
        np.testing.assert_allclose([*load.force, *load.moment, load.flow_rate, load.heat_flow], row, atol=1e-12)
    assert {name: load.area for name, load in flow.loads().items()} == pytest.approx({"lid": 1, "hot": 1, "rest": 4})
    written = results.table("probes/pair.csv")
    assert set(flow.probes()["pair"]) == set(written) - {"step", "time"}
    for name, values in flow.probes()["pair"].items():
        np.testing.assert_allclose(values, written[name][-2:], atol=1e-12)


def test_a_dict_may_hold_what_python_computes(tmp_path):
    (tmp_path / "ramp.csv").write_text("x,u\n0,2\n1,4\n")
    case = {
        "definitions": {"ramp": {"table": tmp_path / "ramp.csv"}},
        "grid": {"cells": np.array([4, 6]), "periodic": ("i", "j")},
        "physics": {"reynolds": float("inf")},
        "initial": {"velocity": ["y > 0.5 ? ramp(y) : 0", np.float32(0)]},
        "time": {"end": 1},
    }
    flow = Simulation(case, {"time.end": 1e-5, "grid.cells": [np.int64(5), 4]})
    assert flow.shapes == [(4, 5)]
    np.testing.assert_allclose(flow.field("u")[:, 0], [0, 0, 3.25, 3.75])
    flow.run()
    assert flow.time == 1e-5


@pytest.mark.parametrize("time", [{"end": 1}, {"end": 1, "dt": 0.02}])
def test_steps_end_where_they_are_asked_to(time):
    flow = Simulation(vortex(time=time))
    for until in (0.05, 0.1, 0.333):
        flow.run(until)
        assert flow.time == until and not flow.step(until) and not flow.finished
    flow.run(7)
    assert flow.time == 1 and flow.finished


def test_arrays_are_copies_that_outlive_the_simulation():
    flow = Simulation(heated_box())
    flow.step()
    names = ("u", "p", "T", "q_criterion")
    expected = [flow.field(name).tolist() for name in names]
    on_host = [flow.local_field(name)[0] for name in names]
    on_device = [flow.device_field(name)[0] for name in names]
    flow.field("u")[...] = 7
    assert flow.field("u").tolist() == expected[0]
    assert on_device[0].__dlpack_device__() == (1, 0)
    taken = [np.from_dlpack(array) for array in on_device]
    flow.run()
    del flow, on_device
    gc.collect()
    Simulation(heated_box()).run()  # takes over what memory was freed
    assert [array.tolist() for array in on_host] == expected
    assert [array.tolist() for array in taken] == expected


def test_bad_input_has_the_programs_message(program):
    file = program.write(vortex(physics={"reynold": 100}))
    for case in (file, program.folder / "none.yaml", program.folder, program.folder / os.fsdecode(b"\xff.yaml")):
        with pytest.raises(InputError) as raised:
            Simulation(case)
        expected = program("check", case, status=2).stderr.replace("\ufffd", "\\xff")
        assert f"skewflow: {raised.value}\n" == expected


def test_bad_calls_name_their_cause():
    flow = Simulation(vortex())
    for read in (flow.field, flow.local_field, flow.device_field):
        with pytest.raises(InputError, match="no field 'T'.* There are u, v, p"):
            read("T")
    for block in (-1, 1):
        with pytest.raises(IndexError, match="count from 0 to 0"):
            flow.field("u", block)
    with pytest.raises(InputError, match="not a number"):
        flow.step(float("nan"))
    with pytest.raises(InputError, match="of memory"):
        Simulation(vortex(), {"grid.cells": [10**6, 10**6]})
    with pytest.raises(TypeError, match="a path or a dict"):
        Simulation(None)
    with pytest.raises(TypeError, match="must be a dict"):
        Simulation(vortex(), ["time.end=1"])
    with pytest.raises(TypeError, match="no set"):
        Simulation(vortex(physics={1}))
    assert (flow.loads(), flow.probes(), flow.constants()) == ({}, {}, {})


def test_a_step_that_blows_up_leaves_the_state_before_it(program):
    case = heated_box(time={"end": 1000, "dt": 50}, physics={"reynolds": 1e4, "prandtl": 1, "rayleigh": 1e12})
    flow = Simulation(case)
    with pytest.raises(DivergenceError) as raised:
        while True:
            before = flow.field("u")
            assert flow.step()
    np.testing.assert_array_equal(flow.field("u"), before)
    assert str(raised.value) in program.run(case, status=3).process.stderr


def test_a_steady_run_that_gives_up_says_so():
    with pytest.raises(DivergenceError, match="did not converge in 3 steps"):
        Simulation(cavity(), {"time.max_steps": 3}).run()


def test_the_stub_lists_what_the_module_has():
    from skewflow import _core

    stub = ast.parse(Path(skewflow.__file__).with_name("_core.pyi").read_text())
    listed = {node.name: {call.name for call in node.body} for node in stub.body if isinstance(node, ast.ClassDef)}
    assert set(listed) == {name for name in vars(_core) if not name.startswith("_")}
    for name, calls in listed.items():
        assert calls - {"__init__"} == {call for call in vars(getattr(_core, name)) if not call.startswith("_")}
