"""Steady runs converge from rest, and obey a case that has changed."""

import numpy as np
import pytest

MOST_STEPS = 600

CHANNEL = """
grid: {cells: [60, 16], x: 20*xi}
physics: {reynolds: 500}
boundaries:
  inlet: {faces: imin, type: inflow, velocity: [1, 0]}
  outlet: {faces: imax, type: outflow}
  walls: {faces: [jmin, jmax]}
time: {steady: true}
"""
CAVITY = """
grid: {cells: [32, 32]}
physics: {reynolds: 100}
boundaries: {lid: {faces: jmax, velocity: [1, 0]}, walls: {faces: [imin, imax, jmin]}}
time: {steady: true}
"""
HEATED = """
grid: {cells: [32, 32], stretch: 1}
physics: {reynolds: 1/0.71, prandtl: 0.71, rayleigh: 1e5}
boundaries: {hot: {faces: imin, temperature: 1}, cold: {faces: imax, temperature: 0}, walls: {faces: [jmin, jmax]}}
time: {steady: true}
"""


def converged(results):
    summary = results.summary
    assert summary["status"] == "finished" and summary["steps"] < MOST_STEPS
    return summary


def drag(summary, name):
    return summary["boundaries"][name]["force"][0]


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_long_channel(skewflow, ranks):
    assert drag(converged(skewflow.run(CHANNEL, ranks=ranks)), "walls") == pytest.approx(0.6190, abs=1e-4)


def test_a_channel_in_three_dimensions(skewflow):
    summary = converged(skewflow.run(CHANNEL, settings={"grid.extrude": "{cells: 3}"}))
    assert drag(summary, "walls") == pytest.approx(0.6190, abs=1e-4)


def test_a_far_field(skewflow):
    case = """
grid: {cells: [48, 32], x: 0.5*400^eta*cos(2*pi*xi), y: 0.5*400^eta*sin(2*pi*xi)}
physics: {reynolds: 40}
boundaries:
  body: {faces: jmin}
  outlet: {faces: jmax, where: x > 0, type: outflow}
  stream: {faces: jmax, type: inflow, velocity: [1, 0]}
time: {steady: true}
"""
    assert drag(converged(skewflow.run(case)), "body") == pytest.approx(0.7723, abs=2e-4)


def test_a_backward_facing_step(skewflow):
    case = """
grid: {blocks: [{cells: [16, 16], x: 2*xi - 2, y: 1 + eta}, {cells: [96, 32], x: 12*xi, y: 2*eta}]}
physics: {reynolds: 400}
boundaries:
  inlet: {faces: 1/imin, type: inflow, velocity: [6*(y - 1)*(2 - y), 0]}
  outlet: {faces: imax, type: outflow}
  walls: {faces: [jmin, jmax, 2/imin]}
time: {steady: true}
"""
    assert converged(skewflow.run(case))["kinetic_energy"] == pytest.approx(0.29458, abs=1e-5)


@pytest.mark.parametrize(
    "physics, centre",
    [
        ("{reynolds: 2000, pressure_gradient: [-2/2000, 0]}", 1),
        ("{reynolds: 100, force: [1, -5]}", 50),
        ("{reynolds: 1e5, bulk_velocity: [2, 0]}", 3),
    ],
)
def test_a_driven_periodic_channel(skewflow, physics, centre):
    case = f"""
grid: {{cells: [16, 32], x: 4*xi, y: 2*eta - 1, periodic: [i]}}
physics: {physics}
boundaries: {{walls: {{faces: [jmin, jmax]}}}}
exact: {{velocity: [{centre}*(1 - y^2), 0]}}
time: {{steady: true}}
"""
    assert converged(skewflow.run(case))["errors"]["velocity_max"] < 2e-3 * centre


@pytest.mark.parametrize("settings", [{"physics.reynolds": 1e-8}, {"physics.reynolds": 1e-3, "time.dt": 1e-9}])
def test_stokes_flow_goes_on_until_its_forces_balance(skewflow, settings):
    summary = converged(skewflow.run(CAVITY, settings=settings))
    assert summary["stream_function"]["min"] == pytest.approx(-0.09948, abs=1e-5)
    assert drag(summary, "lid") == pytest.approx(-drag(summary, "walls"), rel=1e-6)


@pytest.mark.parametrize("cold", [20, 300])
def test_the_level_of_the_temperatures_does_not_matter(skewflow, cold):
    settings = {"boundaries.hot.temperature": cold + 1, "boundaries.cold.temperature": cold}
    summary = converged(skewflow.run(HEATED, settings=settings))
    assert summary["boundaries"]["hot"]["nusselt"] == pytest.approx(4.56755, abs=1e-5)
    assert summary["warnings"] == []


@pytest.mark.parametrize("rayleigh, unstable", [(1500, False), (2000, True), (5000, True)])
def test_an_unstable_state_is_reported(skewflow, rayleigh, unstable):
    case = f"""
grid: {{cells: [32, 16], x: 2*pi/3.117*xi, periodic: [i]}}
physics: {{reynolds: 1/0.71, prandtl: 0.71, rayleigh: {rayleigh}}}
boundaries: {{hot: {{faces: jmin, temperature: 1}}, cold: {{faces: jmax, temperature: 0}}}}
initial: {{temperature: 1 - y}}
time: {{steady: true}}
"""
    assert ["unstable" in text for text in converged(skewflow.run(case))["warnings"]] == [True] * unstable


def test_a_restart_within_newtons_method_is_exact(skewflow):
    whole = skewflow.run(CHANNEL, output="whole")
    skewflow.run(CHANNEL, settings={"time.max_steps": whole.summary["steps"] - 1}, status=3)
    parts = skewflow.run(CHANNEL, "--restart")
    assert parts.history["outer_iterations"][-2] > 1
    np.testing.assert_array_equal(parts.field("velocity"), whole.field("velocity"))


@pytest.mark.parametrize(
    "case, change",
    [
        (CAVITY, {"physics.reynolds": 400}),
        (CAVITY, {"boundaries.lid.velocity": "[1.001, 0]"}),
        (CAVITY, {"time.tolerance": 1e-11}),
        (HEATED, {"boundaries.hot.temperature": 302, "boundaries.cold.temperature": 300}),
    ],
)
def test_a_restart_obeys_the_changed_case(skewflow, case, change):
    steps = skewflow.run(case).summary["steps"]
    assert skewflow.run(case, "--restart").summary["steps"] == steps
    restarted = converged(skewflow.run(case, "--restart", settings=change))
    fresh = skewflow.run(case, output="fresh", settings=change).summary
    assert restarted["steps"] > steps
    assert restarted["kinetic_energy"] == pytest.approx(fresh["kinetic_energy"], rel=1e-6)
