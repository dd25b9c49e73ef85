"""The error estimate that sets the step, and default runs that must be right."""

import re

import numpy as np
import pytest

CORNERS = """
grid: {cells: [32, 32], stretch: [3, 3]}
physics: {reynolds: 1000}
boundaries:
  lid: {faces: jmax, velocity: [1, 0]}
  walls: {faces: [imin, imax, jmin]}
time: {end: 4}
"""
DUCT = """
grid: {cells: [32, 12], x: 4*xi, y: eta + 0.3*exp(-8*(4*xi - 1.5)^2)*(1 - eta)}
physics: {reynolds: 200}
boundaries:
  inlet: {faces: imin, type: inflow, velocity: [1, 0]}
  outlet: {faces: imax, type: outflow}
  walls: {faces: [jmin, jmax]}
time: {end: 30}
"""
WAVE = """
constants: {L: 1, U: 1}
grid: {cells: [16, 16], x: 2*pi*L*xi, y: 2*pi*L*eta, periodic: [i, j]}
physics: {reynolds: 20/(U*L)}
initial: {velocity: [U*(1 + sin(x/L)*cos(y/L)), -U*cos(x/L)*sin(y/L)]}
time: {end: 6*L/U}
"""


def batch(sources, initial, end):
    physics = {"reynolds": 1000, "scalars": {name: {"source": text} for name, text in sources.items()}}
    grid = {"cells": [4, 4], "periodic": ["i", "j"]}
    return {"grid": grid, "physics": physics, "initial": {"scalars": initial}, "time": {"end": end}}


def test_tiny_cells_do_not_set_the_step(skewflow):
    default = skewflow.run(CORNERS)
    careful = skewflow.run(CORNERS, output="careful", settings={"time.cfl": 1.5}).summary
    assert default.history["cfl"].max() > 15 and 8 * default.summary["steps"] < careful["steps"]
    assert default.summary["kinetic_energy"] == pytest.approx(careful["kinetic_energy"], rel=2e-3)


def test_the_error_falls_with_the_accuracy(skewflow):
    runs = [skewflow.run(WAVE, output=str(a), settings={"time.accuracy": a}) for a in (4e-3, 4e-4, 4e-6)]
    coarse, fine = (abs(run.field("velocity") - runs[-1].field("velocity")).max() for run in runs[:2])
    radians = 12  # by which the wave turns
    assert coarse < 4e-3 * radians and 5 < coarse / fine < 20
    assert np.median(runs[1].history["time_error"]) == pytest.approx(4e-4, rel=0.1)


def test_the_steps_do_not_depend_on_the_units(skewflow):
    plain = skewflow.run(WAVE).history
    scaled = skewflow.run(WAVE, output="scaled", settings={"constants": "{L: 1e-4, U: 300}"}).history
    np.testing.assert_allclose(scaled["dt"] * 300 / 1e-4, plain["dt"], rtol=1e-5)


def test_a_run_names_what_limits_its_step(skewflow):
    results = skewflow.run(WAVE)
    assert re.search(r"CFL \S+  limit: error of velocity  energy", results.process.stdout)
    assert skewflow.run(WAVE, output="bounded", settings={"time.max_dt": 0.01}).summary["step_limit"] == "max_dt"


@pytest.mark.parametrize(("key", "long", "short"), [("dt", 0.75, 0.1), ("cfl", 4, 0.5)])
def test_a_given_step_is_obeyed_and_warns_of_a_large_error(skewflow, key, long, short):
    results = skewflow.run(WAVE, settings={f"time.{key}": long, "physics.reynolds": 1000})
    assert np.median(results.history[key]) == pytest.approx(long, rel=0.15)
    assert any(f"time.{key} makes the steps too long" in text for text in results.summary["warnings"])
    assert skewflow.run(WAVE, output="short", settings={f"time.{key}": short}).summary["warnings"] == []


@pytest.mark.parametrize("accuracy", [0, 0.5, "fine"])
def test_an_accuracy_that_makes_no_sense_is_refused(skewflow, accuracy):
    assert "time.accuracy" in skewflow.run(WAVE, settings={"time.accuracy": accuracy}, status=2).process.stderr


def test_a_steady_flow_does_not_depend_on_the_step_and_has_no_checkerboard(skewflow):
    long, short = (skewflow.run(DUCT, output=str(dt), settings={"time.dt": dt}) for dt in (0.1, 0.0125))
    pressure = long.field("pressure").squeeze()
    assert abs(pressure - short.field("pressure").squeeze()).max() < 1e-4 * np.ptp(pressure)
    papers = skewflow.run(DUCT, settings={"time.dt": 0.0125, "scheme.interpolation": "pressure-difference"})
    ours, theirs = (abs(np.diff(run.field("pressure")[..., -8:], 4)).max() / 16 for run in (short, papers))
    assert ours < min(0.5 * theirs, 2e-3 * np.ptp(pressure))


def test_the_level_of_the_pressure_changes_nothing_else(skewflow):
    gauge = skewflow.run(DUCT, settings={"time.end": 5})
    absolute = skewflow.run(DUCT, output="absolute", settings={"time.end": 5, "boundaries.outlet.pressure": 84400})
    assert absolute.summary["warnings"] == gauge.summary["warnings"]
    for name in ("dt", "kinetic_energy", "wall_work"):
        np.testing.assert_allclose(absolute.history[name], gauge.history[name], rtol=1e-3)


def test_a_flow_may_come_to_rest(skewflow):
    settings = {"boundaries.inlet.velocity": "[t < 1, 0]", "physics.reynolds": 10}
    for name, time in {"free": "{end: 200}", "fixed": "{end: 200, dt: 0.1}"}.items():
        assert skewflow.run(DUCT, output=name, settings={**settings, "time": time}).summary["kinetic_energy"] < 1e-15


def test_a_drag_that_holds_buoyancy_back_does_not_shorten_the_step(skewflow):
    case = """
constants: {drag: 1e6}
grid: {cells: [16, 16]}
physics: {reynolds: 1, prandtl: 1, rayleigh: 100*drag, force: [-drag*u, -drag*v]}
boundaries:
  hot: {faces: imin, type: slip, temperature: 1}
  cold: {faces: imax, type: slip, temperature: 0}
  others: {faces: [jmin, jmax], type: slip}
time: {end: 0.3}
"""
    default = skewflow.run(case).summary
    careful = skewflow.run(case, output="careful", settings={"time.dt": 2e-4}).summary
    assert default["steps"] < 300
    assert default["boundaries"]["hot"]["nusselt"] == pytest.approx(careful["boundaries"]["hot"]["nusselt"], rel=2e-3)


@pytest.mark.parametrize("unit", [1e-15, 1e-9, 1, 1e9])
def test_a_reaction_is_right_in_any_unit(skewflow, unit):
    results = skewflow.run(batch({"c": f"10*c*(1 - c/{unit})"}, {"c": 0.01 * unit}, 0.5))
    assert results.field("c") / unit == pytest.approx(1 / (1 + 99 * np.exp(-5)), rel=3e-3)
    assert results.summary["steps"] < 100


def test_a_fast_product_does_not_spoil_the_slow_decay_that_feeds_it(skewflow):
    results = skewflow.run(batch({"a": "-a", "b": "a - 1000*b"}, {"a": 1}, 5))
    assert results.field("a") == pytest.approx(np.exp(-5), rel=1e-4)
    assert results.field("b") == pytest.approx(np.exp(-5) / 999, rel=0.03)


@pytest.mark.parametrize("uptake", ["food/(0.003 + food)", "food/(1e-4 + food)", "sqrt(max(food, 0))*3"])
def test_a_sink_takes_no_more_than_there_is(skewflow, uptake):
    results = skewflow.run(batch({"food": f"-{uptake}", "waste": uptake}, {"food": 1}, 2))
    assert results.field("food") == pytest.approx(0, abs=1e-4)
    assert results.field("waste") == pytest.approx(1, abs=2e-3)
    assert results.summary["warnings"] == []


def test_frequent_snapshots_of_a_quiet_flow_do_not_blind_the_estimate(skewflow):
    case = batch({"clock": "1", "a": "max(clock - 5, 0)*32*a*(1 - a)"}, {"a": 0.01}, 5.5)
    results = skewflow.run(case, settings={"output.fields_every": 0.25})
    assert results.field("a") == pytest.approx(1 / (1 + 99 * np.exp(-4)), rel=0.03)


def test_a_passive_scalar_leaves_the_velocity_alone(skewflow):
    settings = {"time": "{end: 1, dt: 0.05}"}
    alone = skewflow.run(DUCT, settings=settings)
    settings |= {"physics.scalars.dye": "{schmidt: 0.001, source: 1 - 1e4*dye^2}", "initial.scalars.dye": "y"}
    dyed = skewflow.run(DUCT, output="dyed", settings=settings)
    np.testing.assert_allclose(dyed.field("velocity"), alone.field("velocity"), atol=1e-12)


def test_loads_that_alternate_are_reported(skewflow):
    settings = {"time": "{end: 2, dt: 0.05}", "boundaries.inlet.velocity": "[1 + 0.002*cos(pi*t/0.05), 0]"}
    warnings = skewflow.run(DUCT, settings=settings).summary["warnings"]
    assert any("'inlet' alternates from step to step" in text for text in warnings)


def test_a_turbulent_channel_has_the_friction_of_short_steps(skewflow):
    """Very short steps give Re_tau = 167 on this grid, and the paper's stabiliser 148 at these."""
    case = """
grid: {cells: [18, 32, 16], stretch: [0, 1.8, 0], x: 1.5*pi*xi, y: 2*eta, z: 0.75*pi*zeta, periodic: [i, k]}
physics: {reynolds: 2792.8, bulk_velocity: [1, 0, 0]}
boundaries: {walls: {faces: [jmin, jmax]}}
initial: {velocity: [1.25*(1 - (y - 1)^4), 0, 0], noise: {amplitude: 0.12, length: 0.5}}
time: {end: 900}
"""
    results = skewflow.run(case)
    late = results.history["time"] > 100
    force = np.average(results.history["driving_force"][late], weights=results.history["dt"][late])
    assert 2792.8 * np.sqrt(force) == pytest.approx(167, abs=3)
    assert results.history["cfl"][late].mean() > 1.5 and results.summary["warnings"] == []


def test_the_pressure_in_a_pipe_does_not_flip_where_a_seam_lies_beside_a_corner(skewflow):
    case = """
definitions:
  a: 2*eta - 1
  b: 2*zeta - 1
  around: 4*zeta + 1/6
  angle: floor(around)*pi/2
  e: 2*(around - floor(around)) - 1
  across: eta*0.22*(1 + 0.22*(1 - e^2)) + (1 - eta)*0.5*cos(pi/4*e)
  along: eta*0.22*e + (1 - eta)*0.5*sin(pi/4*e)
grid:
  blocks:
    - {cells: [96, 4, 24], x: 19*xi, y: across*cos(angle) - along*sin(angle), z: across*sin(angle) + along*cos(angle)}
    - {cells: [96, 6, 6], x: 19*xi, y: 0.22*a*(1 + 0.22*(1 - b^2)), z: 0.22*b*(1 + 0.22*(1 - a^2))}
physics: {reynolds: 30000, les: vreman}
boundaries:
  inlet: {faces: imin, type: inflow, velocity: [1, 0, 0]}
  outlet: {faces: imax, type: outflow}
  wall: {faces: jmin, wall_model: true}
initial: {noise: {amplitude: 0.1, length: 0.25}}
time: {end: 8}
"""
    force = skewflow.run(case).table("boundaries/inlet.csv")["force_x"][-25:]
    assert abs(np.diff(force, 2)).max() / 4 < 0.02 * abs(force.mean())
