"""The automatic time step, and what happens to a step that fails."""

import numpy as np
import pytest

BOX = {"grid": {"cells": [8, 8], "periodic": ["i", "j"]}}
CHANNEL = """
grid: {cells: [24, 12], x: 4*xi}
physics: {reynolds: 100}
boundaries:
  inlet: {faces: imin, type: inflow, velocity: [6*y*(1 - y), 0]}
  outlet: {faces: imax, type: outflow}
  walls: {faces: [jmin, jmax]}
time: {end: 20}
"""
VORTEX = """
grid: {cells: [24, 24], x: 2*pi*xi, y: 2*pi*eta, periodic: [i, j]}
physics: {reynolds: 1000}
initial: {velocity: [1 + sin(x)*cos(y), -cos(x)*sin(y)]}
time: {end: 4}
"""


@pytest.mark.parametrize("shape", ["1", "(1 + sin(2*pi*y))"])
def test_the_step_follows_an_oscillating_force(skewflow, shape):
    physics = {"reynolds": 1e9, "force": [f"0.01*{shape}*sin(30*t)", 0]}
    exact = {"velocity": [f"0.01*{shape}*(1 - cos(30*t))/30", 0]}
    summary = skewflow.run({**BOX, "physics": physics, "exact": exact, "time": {"end": 5}}).summary
    assert summary["errors"]["velocity_max"] < 0.01 * 0.02 / 30


@pytest.mark.parametrize("pulse", ["exp(-((t - 7.7)/0.05)^2)", "(t > 7.65 and t < 7.75)"])
def test_the_step_finds_a_short_pulse(skewflow, pulse):
    settings = {"boundaries.inlet.velocity": f"['0.01 + {pulse}', 0]", "boundaries.walls.type": "slip"}
    outlet = skewflow.run(CHANNEL, settings={**settings, "physics.reynolds": 1e4}).table("boundaries/outlet.csv")
    assert outlet["flow_rate"].max() == pytest.approx(1.01, rel=0.01)
    assert outlet["time"][outlet["flow_rate"].argmax()] == pytest.approx(7.7, abs=0.05)


@pytest.mark.parametrize(("start", "width"), [(0.83, 0.02), (2.1, 0.3), (4.4, 0.05)])
def test_a_square_pulse_of_force_gives_its_impulse(skewflow, start, width):
    physics = {"reynolds": 1e9, "force": [f"0.01*(t > {start} and t < {start + width})", 0]}
    case = {**BOX, "physics": physics, "exact": {"velocity": [0.01 * width, 0]}, "time": {"end": 5}}
    assert skewflow.run(case).summary["errors"]["velocity_max"] < 0.02 * 0.01 * width


def test_a_fixed_step_that_is_too_long_for_a_force_is_reported(skewflow):
    case = {**BOX, "physics": {"reynolds": 100, "force": ["sin(30*t)", 0]}, "time": {"end": 1, "dt": 0.1}}
    assert "physics.force" in skewflow.run(case).summary["warnings"][0]
    assert skewflow.run(case, output="short", settings={"time.dt": 0.01}).summary["warnings"] == []


@pytest.mark.parametrize("heating", ["min(t/0.005, 1)", "t > 0.01 ? 1 : 0"])
def test_the_step_follows_buoyancy_that_is_switched_on(skewflow, heating):
    case = f"""
grid: {{cells: [20, 20], stretch: 1}}
physics: {{reynolds: 1/0.71, prandtl: 0.71, rayleigh: 5e5}}
boundaries:
  hot: {{faces: imin, temperature: "{heating}"}}
  cold: {{faces: imax, temperature: 0}}
  walls: {{faces: [jmin, jmax]}}
time: {{end: 0.04}}
"""
    default = skewflow.run(case).summary
    careful = skewflow.run(case, output="careful", settings={"time.dt": 2e-5}).summary
    assert default["kinetic_energy"] == pytest.approx(careful["kinetic_energy"], rel=0.02)
    assert default["boundaries"]["hot"]["nusselt"] == pytest.approx(careful["boundaries"]["hot"]["nusselt"], rel=0.01)


def test_the_step_follows_a_viscous_decay(skewflow):
    settings = {"physics.reynolds": 1, "initial.velocity": "[sin(x)*cos(y), -cos(x)*sin(y)]", "time.end": 1}
    energy = skewflow.run(VORTEX, settings=settings).history["kinetic_energy"]
    rate = 4 * (np.sin(np.pi / 24) / (np.pi / 24)) ** 2  # on this grid
    assert energy[-1] / energy[0] == pytest.approx(np.exp(-rate), rel=0.01)


def test_no_step_is_longer_than_max_dt(skewflow):
    assert skewflow.run(VORTEX, settings={"time.max_dt": 0.02}).history["dt"].max() == pytest.approx(0.02)


@pytest.mark.parametrize("sliver", [1e-3, 1e-7])
@pytest.mark.parametrize("stretch", [0, 2.5])
def test_a_short_step_causes_no_spike(skewflow, sliver, stretch):
    settings = {"grid.y": "eta + 0.1*sin(2*pi*xi)*(1 - eta)", "grid.stretch": [0, stretch], "time.end": 1}
    before = skewflow.run(CHANNEL, settings=settings).field("pressure")
    after = skewflow.run(CHANNEL, "--restart", settings={**settings, "time.end": 1 + sliver}).field("pressure")
    assert np.abs(after - before).max() < 0.03 * np.ptp(before)
    settings["time.end"] = 1.5
    loads = skewflow.run(CHANNEL, "--restart", settings=settings).table("boundaries/walls.csv")
    plain = skewflow.run(CHANNEL, output="plain", settings=settings).table("boundaries/walls.csv")
    late = loads["time"] >= 1
    np.testing.assert_allclose(
        loads["force_x"][late], np.interp(loads["time"][late], plain["time"], plain["force_x"]), rtol=0.01
    )


def test_the_pressure_does_not_ring_after_a_jump_of_the_inflow(skewflow):
    settings = {"boundaries.inlet.velocity": "['6*y*(1 - y)*(t < 1.01 ? 1 : 2)', 0]", "time": "{end: 2, dt: 0.02}"}
    inlet = skewflow.run(CHANNEL, settings=settings).table("boundaries/inlet.csv")
    after = inlet["force_x"][inlet["time"] > 1.07]
    assert np.abs(np.diff(after, 2)).max() < 0.05 * abs(after.mean())


def test_steps_that_end_at_max_outer_are_reported(skewflow):
    results = skewflow.run(VORTEX, settings={"time.dt": 0.2, "scheme": "{outer_tolerance: 1e-12, max_outer: 3}"})
    summary = results.summary
    assert summary["unconverged_steps"] == 20 and summary["unconverged_change"] > 1e-12
    assert "max_outer" in summary["warnings"][0] and summary["warnings"][0] in results.process.stderr
    healthy = skewflow.run(VORTEX, output="healthy").summary
    assert (healthy["unconverged_steps"], healthy["warnings"]) == (0, [])


@pytest.mark.parametrize("settings", [{"time.cfl": 60, "scheme.max_outer": 10}, {"time.cfl": 8, "scheme.max_outer": 3}])
def test_a_step_that_fails_is_taken_again(skewflow, settings):
    settings = {**settings, "time.end": 12, "initial.velocity": "[sin(x)*cos(y) + sin(2*y), -cos(x)*sin(y)]"}
    results = skewflow.run(VORTEX, settings=settings)
    assert results.summary["repeated_steps"] > 0 and results.summary["unconverged_steps"] == 0
    assert 0.8 < results.summary["kinetic_energy"] / results.history["kinetic_energy"][0] < 1


def test_a_runaway_is_reported_where_it_began(skewflow):
    spot = "(abs(x - 0.69) < 0.07 and abs(y - 0.44) < 0.07)"
    physics = {"reynolds": 100, "force": [f"t > 0.05 ? 1e60*{spot} : 0", 0]}
    results = skewflow.run({**BOX, "physics": physics, "time": {"end": 1, "dt": 0.01}}, status=3)
    assert any(f"cell ({i}, 4)" in results.summary["message"] for i in (5, 6, 7))


def test_a_formula_that_loses_its_value_leaves_results(skewflow):
    case = {**BOX, "physics": {"reynolds": 100, "force": ["sqrt(1 - t)", 0]}, "time": {"end": 1}}
    assert skewflow.run(case, output="whole").summary["status"] == "finished"
    results = skewflow.run(case, settings={"time.end": 2}, status=2)
    summary = results.summary
    assert summary["status"] == "bad_input" and "sqrt(1 - t)" in summary["message"]
    assert results.field("velocity")[..., 0] == pytest.approx(2 / 3, rel=0.02)
    mended = skewflow.run(case, "--restart", settings={"time.end": 2, "physics.force": "[0, 0]"})
    assert mended.summary["kinetic_energy"] == pytest.approx(summary["kinetic_energy"])
