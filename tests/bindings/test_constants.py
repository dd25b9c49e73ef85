"""Changing a case's constants between steps."""

import math

import numpy as np
import pytest
from skewflow import InputError, Simulation
from system.flows import CONVERGED, cavity, heated_box, vortex

DT = 0.02


def channel(**sections):
    return {
        "grid": {"cells": [12, 8], "x": "2*xi + 0.2*eta"},
        "physics": {"reynolds": 30},
        "boundaries": {
            "inlet": {"faces": ["imin"], "type": "inflow", "velocity": ["4*y*(1 - y)", 0]},
            "outlet": {"faces": ["imax"], "type": "outflow"},
            "walls": {"faces": ["jmin", "jmax"]},
        },
        "initial": {"velocity": ["4*y*(1 - y)", 0]},
        **sections,
    }


def state(flow):
    return np.concatenate([flow.field(name).ravel() for name in ("u", "v", "w", "p", "eddy_viscosity")])


def signal(time):
    return math.sin(4 * time) ** 2


def steered(case, settings, lead, dt=DT):
    """With the constant `a` following the signal, read `lead` steps ahead."""
    flow = Simulation(case, {**settings, "constants.a": 0, "time": {"end": 0.4, "dt": dt}, "scheme": CONVERGED})
    while not flow.finished:
        flow.set_constants(a=signal(flow.time + lead * dt))
        flow.step()
    return flow


LES = {"physics.les": "wale"}
STIFF = {"physics.reynolds": 0.5}
DRIVES = {
    "lid": (heated_box(), {"boundaries.lid.velocity": ["a", 0, "0.3*a"], **LES}, 1),
    "lid, stiff": (heated_box(), {"boundaries.lid.velocity": ["a", 0, 0], "physics.rayleigh": 1, **STIFF}, 1),
    "temperature": (heated_box(), {"boundaries.hot.temperature": "1 + a"}, 1),
    "inflow": (channel(), {"boundaries.inlet.velocity": ["4*(1 + a)*y*(1 - y)", 0]}, 1),
    "outflow pressure": (channel(), {"boundaries.outlet.pressure": "a*y"}, 0.5),
    "force": (heated_box(), {"physics.force": ["a*y", "a*z", 0], **LES}, 0.5),
    "uniform force": (vortex(), {"physics.force": ["a", 0]}, 0.5),
}


@pytest.mark.parametrize("drive", DRIVES)
def test_a_constant_set_in_each_step_acts_as_a_formula_of_time(drive):
    case, settings, lead = DRIVES[drive]
    fixed = {**settings, "time": {"end": 0.4, "dt": DT}, "scheme": CONVERGED}
    by_formula = Simulation(case, {**fixed, "definitions.a": "sin(4*t)^2"})
    left_alone = Simulation(case, {**fixed, "constants.a": 0})
    by_formula.run()
    left_alone.run()
    effect = abs(state(left_alone) - state(by_formula)).max()
    error = abs(state(steered(case, settings, lead)) - state(by_formula)).max()
    assert effect > 1e-3 and error < 1e-4 * effect


@pytest.mark.parametrize("drive", ["lid", "uniform force"])
def test_the_steps_stay_of_second_order(drive):
    coarse, middle, fine = (steered(*DRIVES[drive], dt).field("u") for dt in (0.02, 0.01, 0.005))
    order = math.log2(abs(coarse - middle).max() / abs(middle - fine).max())
    assert order > 1.8


def test_a_formula_of_time_follows_its_constant_and_the_step_follows_the_formula():
    case = vortex(constants={"omega": 1}, physics={"reynolds": 100, "force": ["omega*cos(omega*t)", 0]})
    flow = Simulation(case, {"time": {"end": 1}, "initial": {"velocity": [0, 0]}})
    flow.run(0.5)
    steps = flow.steps
    flow.set_constants(omega=100)
    flow.run()
    assert flow.field("u") == pytest.approx(math.sin(0.5) + math.sin(100) - math.sin(50), abs=0.02)
    assert 8 * 20 < flow.steps - steps < 8 * 100  # there are eight periods


def test_the_viscosity_and_what_depends_on_a_constant_follow_it():
    case = vortex(constants={"nu": 0.01, "re": "1/nu"}, physics={"reynolds": "re"}, scheme=CONVERGED)
    flow = Simulation(case, {"grid": {"cells": [32, 32], "periodic": ["i", "j"]}, "time.dt": 0.005})
    start = flow.kinetic_energy
    flow.run(0.05)
    flow.set_constants(nu=0.04)
    assert flow.constants() == {"nu": 0.04, "re": 25}
    flow.run()
    assert math.log(flow.kinetic_energy / start) == pytest.approx(-16 * math.pi**2 * 0.05 * (0.01 + 0.04), rel=0.01)


@pytest.mark.parametrize("reynolds", [50, 0.5])
def test_a_force_may_appear_and_vanish(reynolds):
    """A uniform one in a closed box goes into the pressure alone."""
    case = cavity(constants={"g": 0, "unused": 0}, physics={"reynolds": reynolds, "force": [0, "g"]})
    case["scheme"] = {**CONVERGED, "damping": 5}  # the automatic one would follow the force
    flow, left_alone = (Simulation(case, {"time": {"end": 1, "dt": DT}}) for _ in range(2))
    for until, g in ((0.2, 0), (0.4, -3), (0.6, 0), (0.8, 2)):
        flow.set_constants(g=g, unused=1)
        left_alone.set_constants(unused=1)  # so that both count as driven in time
        flow.run(until)
        left_alone.run(until)
        height = flow.field("y") - 0.5
        np.testing.assert_allclose(flow.field("u"), left_alone.field("u"), atol=1e-11)
        np.testing.assert_allclose(flow.field("p") - left_alone.field("p"), g * height, atol=1e-10)


def test_a_flow_rate_may_change_its_size_and_direction():
    flow = Simulation(vortex(constants={"a": 1, "b": 0}, physics={"reynolds": 100, "bulk_velocity": ["a", "b"]}))
    for a, b in ((2, 0), (0, 1)):
        flow.set_constants(a=a, b=b)
        flow.step()
        mean = np.sum(flow.field("u" if a else "v") * flow.field("volume"))
        assert mean == pytest.approx(a + b, rel=1e-6)


def test_a_steady_run_goes_on_to_the_new_state():
    case = cavity(constants={"re": 20, "lid": 1}, physics={"reynolds": "re"})
    case["boundaries"]["lid"]["velocity"] = ["lid", 0]
    flow, fresh = Simulation(case), Simulation(case, {"constants": {"re": 60, "lid": -2}})
    flow.run()
    flow.set_constants(re=20)
    assert flow.finished
    flow.set_constants(re=60, lid=-2)
    assert not flow.finished
    flow.run()
    fresh.run()
    np.testing.assert_allclose(state(flow), state(fresh), atol=1e-6)


def test_the_end_and_the_probes_may_move(tmp_path, monkeypatch, program):
    (tmp_path / "rise.csv").write_text("0,0\n1,2\n")
    case = vortex(constants={"end": 0.1, "at": 0.25}, definitions={"rise": {"table": "rise.csv"}})
    program.write({**case, "time": {"end": "end"}, "output": {"probes": {"one": {"at": [["rise(at)", 0.5]]}}}})
    monkeypatch.chdir(tmp_path)
    flow = Simulation("case.yaml")
    flow.run()
    assert flow.probes()["one"]["x"] == [0.5]
    monkeypatch.chdir("/")
    flow.set_constants(end=0.2, at=0.125)
    flow.run()
    assert flow.time == 0.2 and flow.probes()["one"]["x"] == [0.25]


REFUSALS = [
    ({"n": 16}, "a new value of n would change the grid"),
    ({"lean": 0.1, "speed": 2}, "would change the grid"),
    ({"gap": 0.3}, "would change boundaries.lid.where"),
    ({"re": math.inf}, "would change scheme.wall_pressure"),
    ({"re": -1}, "physics.reynolds: must be greater than 0"),
    ({"sped": 1}, "no constant 'sped'. Did you mean 'speed'?"),
    ({"speed": math.nan}, "not a number"),
    ({"speed": math.inf}, "boundaries.lid.velocity.1: the formula 'speed' is infinite"),
    ({"lift": 1}, "boundaries.lid"),
    ({"speed": 3, "warm": -1}, "boundaries.lid.temperature: .* is not a number"),
    ({"speed": 3, "re": 70, "push": -1}, "physics.force.1: .* is not a number"),
]


@pytest.mark.parametrize(("values", "message"), REFUSALS)
def test_a_refusal_leaves_the_simulation_as_it_was(values, message):
    lid = {"faces": ["jmax"], "where": "x > gap", "velocity": ["speed", "lift"], "temperature": "sqrt(x + warm)"}
    case = {
        "constants": {"n": 8, "lean": 0.3, "gap": 0.5, "re": 50, "speed": 1, "lift": 0, "warm": 1, "push": 1},
        "grid": {"cells": ["n", 6], "x": "xi + lean*eta"},
        "physics": {"reynolds": "re", "prandtl": 1, "force": ["sqrt(y + push)", 0], "les": "wale"},
        "boundaries": {"lid": lid, "walls": {"faces": ["imin", "imax", "jmin", "jmax"]}},
        "time": {"end": 0.5},
    }
    flow, left_alone = Simulation(case), Simulation(case)
    flow.run(0.2)
    left_alone.run(0.2)
    with pytest.raises(InputError, match=message):
        flow.set_constants(**values)
    assert flow.constants() == case["constants"]
    flow.run()
    left_alone.run()
    np.testing.assert_array_equal(state(flow), state(left_alone))


@pytest.mark.parametrize("scheme", [{}, {"max_outer": 3, "outer_tolerance": 1e-12}], ids=["at once", "repeated"])
def test_an_inflow_that_jumps_is_there_after_one_much_shorter_step(scheme):
    case = channel(constants={"a": 0}, time={"end": 6}, initial={}, scheme=scheme)
    flow = Simulation(case, {"boundaries.inlet.velocity": ["a", 0]})
    flow.run(2)
    flow.set_constants(a=5)
    for _ in range(3):
        flow.step()
        assert [flow.loads()[name].flow_rate for name in ("inlet", "outlet")] == pytest.approx([-5, 5])
    assert flow.time < 2.1
