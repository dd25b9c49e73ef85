"""Forces that are gradients, planes of symmetry, curved slip walls and outflows."""

import numpy as np
import pytest

WARPED = "x: xi + 0.08*sin(pi*xi)*sin(2*pi*eta), y: eta + 0.08*sin(2*pi*xi)*sin(pi*eta)"
AT_REST = f"""
grid: {{cells: [17, 13], stretch: [0.5, 1.5], {WARPED}}}
physics: {{reynolds: 10000, force: [2, -9]}}
boundaries: {{walls: {{faces: [imin, imax, jmin, jmax]}}}}
exact: {{velocity: [0, 0]}}
time: {{end: 3}}
"""
STREAM = """
grid: {cells: [30, 12], x: 4*xi}
physics: {reynolds: 500, prandtl: 1, rayleigh: 4*500^2}
boundaries:
  inlet: {faces: imin, type: inflow, velocity: [1, 0], temperature: y}
  outlet: {faces: imax, type: outflow}
  floor: {faces: jmin, type: slip, temperature: 0}
  roof: {faces: jmax, type: slip, temperature: 1}
initial: {velocity: [1, 0], temperature: y}
exact: {velocity: [1, 0]}
time: {end: 10}
"""


def error(results):
    return results.summary["errors"]["velocity_max"]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"physics.reynolds": ".inf", "boundaries.walls.type": "slip"},
        {"physics.reynolds": 0.01, "time.end": 0.01},
        {"time": "{steady: true}"},
        {"scheme.interpolation": "conservative"},
        {"physics.force": "[3*cos(3*x)*exp(y), sin(3*x)*exp(y)]"},
        {"physics.force": "[sin(5*t), -9]"},
        {"physics.force": "[2*x*y*cos(t), x^2*cos(t) - 9]"},
        {"boundaries": "{walls: {faces: [imin, imax, jmin]}, top: {faces: jmax, type: outflow}}"},
        {"boundaries": "{walls: {faces: [imin, jmin]}, open: {faces: [imax, jmax], type: outflow, pressure: 7}}"},
    ],
)
def test_a_gradient_moves_nothing(skewflow, settings):
    results = skewflow.run(AT_REST, settings=settings)
    assert error(results) < 1e-8
    assert results.summary["warnings"] == []


def test_the_walls_carry_the_weight_of_the_fluid(skewflow):
    walls = skewflow.run(AT_REST).summary["boundaries"]["walls"]
    np.testing.assert_allclose(walls["force"], [2, -9, 0], atol=1e-10)


def test_solid_rotation_between_slip_walls_is_of_second_order(skewflow):
    case = """
constants: {n: 8}
grid: {cells: [n, 4*n], x: (1 + xi)*cos(2*pi*eta), y: (1 + xi)*sin(2*pi*eta)}
physics: {reynolds: .inf}
boundaries: {walls: {faces: [imin, imax], type: slip}}
initial: {velocity: [-y, x]}
exact: {velocity: [-y, x]}
time: {end: 2}
"""
    coarse, fine = (skewflow.run(case, output=str(n), settings={"constants.n": n}).summary for n in (16, 32))
    for key in ("velocity_max", "velocity_rms"):
        assert np.log2(coarse["errors"][key] / fine["errors"][key]) > 1.8
    exact = {"scheme": "{interpolation: conservative, outer_tolerance: 1e-13}", "initial.noise.amplitude": 0.2}
    energy = skewflow.run(case, settings=exact).history["kinetic_energy"]
    assert np.abs(energy / energy[0] - 1).max() < 1e-11


@pytest.mark.parametrize("model", ["none", "wale"])
def test_planes_of_symmetry_give_the_whole_flow(skewflow, model):
    flow = {
        "physics": {"reynolds": 1600, "les": model},
        "initial": {"velocity": ["sin(x)*cos(y)*cos(z)", "-cos(x)*sin(y)*cos(z)", 0]},
        "time": {"end": 4, "dt": 0.1},
        "scheme": {"outer_tolerance": 1e-10},
        "output": {"extra_fields": ["vorticity"]},
    }
    box = {axis: f"2*pi*{name}" for axis, name in zip("xyz", ("xi", "eta", "zeta"))}
    whole = skewflow.run({**flow, "grid": {**box, "cells": [12] * 3, "periodic": list("ijk")}}, output="whole")
    planes = {"faces": ["imin", "imax", "jmin", "jmax", "kmin", "kmax"], "type": "slip"}
    eighth = {axis: formula[2:] for axis, formula in box.items()}
    part = skewflow.run({**flow, "grid": {**eighth, "cells": [6] * 3}, "boundaries": {"planes": planes}})
    for name in ("velocity", "pressure", "vorticity"):
        np.testing.assert_allclose(part.field(name), whole.field(name)[:6, :6, :6], atol=1e-5)


@pytest.mark.parametrize(
    "settings, ranks",
    [
        ({}, 1),
        ({"grid.cells": [12, 30]}, 3),
        ({"time": "{steady: true}"}, 1),
        ({"physics.rayleigh": "100*500^2"}, 1),
        ({"physics.force": "[0, -10]"}, 1),
        ({"physics.force": "[0, -10]", "physics.rayleigh": 0, "grid.x": "4*xi + 0.5*eta"}, 1),
        ({"boundaries.outlet": "{faces: imax, type: outflow, pressure: 3 + sin(t), temperature: 0}"}, 1),
    ],
)
def test_a_stratified_stream_leaves_undisturbed(skewflow, settings, ranks):
    assert error(skewflow.run(STREAM, settings=settings, ranks=ranks)) < 1e-7


SALTY = {
    "physics": "{reynolds: 500, force: [0, -4*salt], scalars: {salt: {schmidt: .inf}}}",
    "initial": "{velocity: [1, 0], scalars: {salt: 1 - y}}",
    "boundaries.inlet.scalars.salt": "1 - y",
    **{f"boundaries.{name}.temperature": "null" for name in ("inlet", "floor", "roof")},
}


@pytest.mark.parametrize(
    "settings, ranks",
    [
        ({}, 1),
        ({"grid.cells": [12, 30]}, 3),
        ({"physics.force": "[-3, -4*salt - 10]", "grid.x": "4*xi + 0.5*eta"}, 1),
    ],
)
def test_a_stream_that_is_layered_by_a_solute_leaves_undisturbed(skewflow, settings, ranks):
    assert error(skewflow.run(STREAM, settings=SALTY | settings, ranks=ranks)) < 1e-7


def test_a_layered_stream_in_a_sponge_converges(skewflow):
    errors = []
    for n in (12, 24):
        settings = SALTY | {"physics.force": "[-2*x*(u - 1), -2*x*v - 4*salt]", "grid.cells": [3 * n, n]}
        errors.append(skewflow.run(STREAM, output=str(n), settings=settings).summary["errors"]["velocity_rms"])
    assert np.log2(errors[0] / errors[1]) > 1.8


CONTRACTION = """
grid: {cells: [48, 24], x: 4*xi + 0.2*xi*eta, y: eta + (1 - eta)*0.2*exp(-4*(4*xi - 2.5)^2), stretch: [0, 1.2]}
physics: {reynolds: 100}
boundaries:
  inlet: {faces: imin, type: inflow, velocity: [6*y*(1 - y), 0]}
  outlet: {faces: imax, type: outflow}
  walls: {faces: [jmin, jmax]}
time: {end: 6}
"""


@pytest.mark.parametrize("settings, ranks", [({}, 1), ({}, 2), ({"time": "{steady: true}"}, 1)])
def test_rotation_does_not_change_a_plane_flow_that_leaves(skewflow, settings, ranks):
    still = skewflow.run(CONTRACTION, settings=settings, output="still")
    turning = skewflow.run(CONTRACTION, settings=settings | {"physics.rotation": [0, 0, 2]}, ranks=ranks)
    assert abs(turning.field("velocity") - still.field("velocity")).max() < 0.03
    assert turning.summary["warnings"] == []


def test_an_outflow_has_no_pressure_that_rises_along_a_periodic_direction(skewflow):
    settings = {"grid.extrude.cells": 4, "physics.force": "[0, -4*salt, 0.1]", "exact.velocity.3": "0.1*t"}
    settings = {"exact.velocity": [1, 0, 0], **settings, "boundaries.inlet.velocity": "[1, 0, 0.1*t]"}
    assert error(skewflow.run(STREAM, settings=SALTY | settings)) < 1e-4


def test_a_rotating_and_layered_outflow_restarts_exactly(skewflow):
    settings = SALTY | {"physics.rotation": [0, 0, 1], "grid.y": "eta + 0.05*sin(3*xi)*sin(pi*eta)"}
    whole = skewflow.run(STREAM, settings=settings | {"time.max_steps": 8}, output="whole")
    skewflow.run(STREAM, settings=settings | {"time.max_steps": 4})
    resumed = skewflow.run(STREAM, "--restart", settings=settings | {"time.max_steps": 8})
    np.testing.assert_array_equal(resumed.field("velocity"), whole.field("velocity"))


@pytest.mark.parametrize("start", [0, 3])
def test_an_outflow_forgets_the_initial_temperature(skewflow, start):
    settings = {"physics": "{reynolds: 100, prandtl: 1, rayleigh: 1e4}", "time.end": 60, "initial.temperature": start}
    settings |= {"boundaries.inlet.temperature": 1, "boundaries.floor.temperature": "null"}
    assert error(skewflow.run(STREAM, settings={**settings, "boundaries.roof.temperature": "null"})) < 1e-3


def test_only_differences_of_temperature_matter_at_an_outflow(skewflow):
    def velocity(shift):
        names = ("initial", "boundaries.inlet", "boundaries.floor", "boundaries.roof")
        settings = {f"{name}.temperature": f"{shift} + {value}" for name, value in zip(names, ("x/4", "y", 2, 1))}
        return skewflow.run(STREAM, output=str(shift), settings={**settings, "time.end": 2}).field("velocity")

    np.testing.assert_allclose(velocity(300), velocity(0), atol=1e-6)


BACKFLOW = """
grid: {cells: [24, 24], x: 3*xi, y: 2*eta}
physics: {reynolds: 80, prandtl: 0.7}
boundaries:
  inlet: {faces: imin, where: y > 1, type: inflow, velocity: [6*(y - 1)*(2 - y), 0], temperature: 1}
  outlet: {faces: imax, type: outflow}
  walls: {faces: [imin, jmin, jmax]}
initial: {temperature: 5}
time: {end: 250}
"""


def test_backflow_brings_no_temperature_of_its_own(skewflow):
    np.testing.assert_allclose(skewflow.run(BACKFLOW).field("temperature"), 1, atol=1e-3)


def test_backflow_brings_the_given_temperature(skewflow):
    results = skewflow.run(BACKFLOW, settings={"boundaries.outlet.temperature": 0, "time": "{steady: true}"})
    speed, temperature = results.field("velocity")[:, -1, 0], results.field("temperature")[:, -1]
    assert speed.min() < 0 and temperature[speed.argmin()] < 0.5
    assert (speed * np.where(speed > 0, temperature, 0)).sum() / 12 == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("time", ["{steady: true}", "{end: 30}"])
def test_a_pressure_difference_drives_a_channel(skewflow, time):
    case = f"""
grid: {{cells: [16, 32], x: 4*xi}}
physics: {{reynolds: 20}}
boundaries:
  high: {{faces: imin, type: outflow, pressure: 12.4}}
  low: {{faces: imax, type: outflow, pressure: 10}}
  walls: {{faces: [jmin, jmax]}}
time: {time}
"""
    results = skewflow.run(case)
    assert results.summary["boundaries"]["low"]["flow_rate"] == pytest.approx(1, rel=0.005)
    np.testing.assert_allclose(results.field("pressure"), 12.4 - 0.6 * results.centres()[..., 0], atol=1e-4)


def test_a_chimney_draws_against_its_surroundings(skewflow):
    """Fluid at T = 1 between openings to surroundings at 0 feels a uniform force, and so has Poiseuille's profile."""
    case = """
grid: {cells: [16, 64], y: 40*eta}
physics: {reynolds: 1, prandtl: 1, rayleigh: 1.2}
boundaries:
  openings: {faces: [jmin, jmax], type: outflow, temperature: 0}
  walls: {faces: [imin, imax], temperature: 1}
time: {steady: true}
"""
    assert skewflow.run(case).field("velocity")[32, :, 1].mean() == pytest.approx(0.1, rel=0.02)
    unsaid = skewflow.run(case, output="unsaid", settings={"boundaries.openings.temperature": "null"})
    assert "surroundings" in unsaid.summary["warnings"][0]
