"""Changing the fields between steps."""

import numpy as np
import pytest
from skewflow import InputError, Simulation
from system.flows import CONVERGED, cavity, heated_box, vortex

SQUARE = {"cells": [24, 24], "periodic": ["i", "j"]}


def taylor(flow, shift=0):
    x, y = 2 * np.pi * (flow.field("x") - shift), 2 * np.pi * flow.field("y")
    return {"u": -np.cos(x) * np.sin(y), "v": np.sin(x) * np.cos(y)}


@pytest.mark.parametrize("interpolation", ["pressure-difference", "conservative"])
def test_fields_set_before_the_first_step_act_as_initial_formulas(interpolation):
    case = vortex(grid=SQUARE, scheme={**CONVERGED, "interpolation": interpolation})
    by_formula, flow = Simulation(case), Simulation(case, {"initial.velocity": ["sin(2*pi*y)", 1]})
    flow.set_fields(**taylor(flow))
    assert flow.kinetic_energy == pytest.approx(0.25)
    by_formula.run()
    flow.run()
    for name in "uvp":
        np.testing.assert_allclose(flow.field(name), by_formula.field(name), atol=1e-9)


@pytest.mark.parametrize("reynolds", [100, 2])
def test_a_run_forgets_the_flow_that_was_replaced(reynolds):
    case = vortex(grid=SQUARE, physics={"reynolds": reynolds}, time={"end": 1, "dt": 0.004})
    fresh, flow = Simulation(case), Simulation(case)
    flow.run(0.02)
    for each in (flow, fresh):
        each.set_fields(**taylor(each, shift=0.125))
    flow.run(0.06)
    fresh.run(0.04)
    for name in "uvp":
        np.testing.assert_allclose(flow.field(name), fresh.field(name), atol=0.01 * abs(fresh.field(name)).max())


def test_a_gradient_is_taken_out_of_the_velocity():
    flow = Simulation(vortex(grid=SQUARE))
    flow.step()
    before = flow.field("u")
    flow.set_fields(u=before + 0.5 + np.sin(2 * np.pi * flow.field("x")))
    np.testing.assert_allclose(flow.field("u"), before + 0.5, atol=0.02)  # (h k / 2)^2 of it stays


def test_a_small_change_has_a_small_effect():
    flow, nearly = Simulation(heated_box(scheme=CONVERGED)), Simulation(heated_box(scheme=CONVERGED))
    flow.run(0.1)
    nearly.run(0.1)
    nearly.set_fields(u=flow.field("u") + 1e-8 * flow.field("y"))
    assert 1e-10 < abs(nearly.field("u") - flow.field("u")).max() < 1e-7


def test_the_same_values_change_nothing():
    flow, left_alone = Simulation(heated_box()), Simulation(heated_box())
    while flow.step():
        flow.set_fields(**{name: flow.field(name) for name in "uvwT"})
    left_alone.run()
    np.testing.assert_array_equal(flow.field("p"), left_alone.field("p"))


def test_a_scalar_is_set_block_by_block_and_keeps_its_content():
    blocks = [{"cells": [6, 4]}, {"cells": [3, 4], "x": "1 + xi"}]
    walls = {"walls": {"faces": ["1/imin", "2/imax", "jmin", "jmax"]}}
    physics = {"reynolds": 1, "prandtl": 1}
    flow = Simulation({"grid": {"blocks": blocks}, "physics": physics, "boundaries": walls, "time": {"end": 6}})
    flow.run(0.5)
    flow.set_fields(T=[np.arange(24).reshape(4, 6), 0.5])
    assert flow.field("T")[1, 2] == 8 and flow.field("T", 1).tolist() == [[0.5] * 3] * 4
    flow.run()
    np.testing.assert_allclose(flow.field("T", 1), (11.5 + 0.5) / 2, rtol=1e-3)


def test_a_steady_run_converges_again():
    flow = Simulation(cavity())
    flow.run()
    converged = flow.field("u")
    flow.set_fields(u=0, v=0)
    assert not flow.finished and not flow.field("u").any()
    flow.run()
    np.testing.assert_allclose(flow.field("u"), converged, atol=1e-6)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"p": 0}, "'p' cannot be set.* u, v, w, T"),
        ({"w": np.zeros((9, 7, 5))}, r"block's shape \(5, 7, 9\)"),
        ({"w": [0, 0]}, "a list of 2, but needs 1"),
        ({"w": 1j}, "real numbers"),
        ({"w": "1"}, "real numbers"),
        ({"w": np.where(np.arange(9) == 2, np.inf, 0)}, r"w is not finite in cell \(3, 1, 1\)"),
    ],
)
def test_a_refusal_changes_no_field(values, message):
    flow = Simulation(heated_box())
    before = flow.field("T")
    with pytest.raises(InputError, match=message):
        flow.set_fields(T=5, **values)
    np.testing.assert_array_equal(flow.field("T"), before)
