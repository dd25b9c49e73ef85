"""Loads are smooth in time where the diffusion number is large, and still of second order."""

import numpy as np
import pytest

COUETTE = """
grid: {cells: [4, 48], stretch: [0, 3], periodic: [i]}
physics: {reynolds: 1, prandtl: 1}
boundaries:
  lid: {faces: jmax, velocity: [1, 0], temperature: 1}
  floor: {faces: jmin, temperature: 0}
time: {end: 0.3}
"""


def couette_load(time):
    """Shear and heat flux at a lid that started at t = 0."""
    return 1 + 2 * np.exp(-np.outer(np.maximum(time, 0), (np.pi * np.arange(1, 400)) ** 2)).sum(axis=1)


def lid_loads(results):
    lid = results.table("boundaries/lid.csv")
    return lid["time"], -lid["force_x"], lid["heat_flow"]


def zigzag(values):
    """The largest part that alternates from step to step."""
    return np.abs(np.diff(values, 4)).max() / 16


@pytest.mark.parametrize("stretch, dt", [(3, None), (3, 0.005), (6.5, None), (6.5, 0.005)])
def test_an_impulsive_start_gives_falling_loads(skewflow, stretch, dt):
    """The thinnest cell is 2e-6 wide, for a diffusion number of 1e9."""
    settings = {"grid.stretch": [0, stretch], "grid.cells": [4, 96], **({"time.dt": dt} if dt else {})}
    time, *loads = lid_loads(skewflow.run(COUETTE, settings=settings))
    for load in loads:
        assert (np.diff(load) < 0).all()
        np.testing.assert_allclose(load[10:], couette_load(time[10:]), rtol=0.02)


@pytest.mark.parametrize("dt", [None, 0.005])
def test_a_jump_in_mid_run_gives_falling_loads(skewflow, dt):
    jump = '"t < 0.1025 ? 0 : 1"'
    settings = {"boundaries.lid": f"{{faces: jmax, velocity: [{jump}, 0], temperature: {jump}}}"}
    time, *loads = lid_loads(skewflow.run(COUETTE, settings={**settings, **({"time.dt": dt} if dt else {})}))
    first = np.argmax(time >= 0.1025)
    for load in loads:
        assert not load[:first].any() and (np.diff(load[first:]) < 0).all()
        np.testing.assert_allclose(load[first + 20 :], couette_load(time[first + 20 :] - 0.1025), rtol=0.03)


@pytest.mark.parametrize("first_dt, end, second_dt", [(1e-5, 1e-4, 0.01), (0.01, 0.1, 0.0005)])
def test_a_change_of_dt_does_not_ring(skewflow, first_dt, end, second_dt):
    skewflow.run(COUETTE, settings={"time": f"{{end: {end}, dt: {first_dt}}}"})
    time, force, _ = lid_loads(skewflow.run(COUETTE, "--restart", settings={"time.dt": second_dt}))
    assert (np.diff(force) < 0).all()
    assert force[-1] == pytest.approx(couette_load(time[-1:])[0], rel=0.005)


def test_a_stiff_step_is_of_second_order(skewflow):
    """An oscillating lid on a warped grid, at diffusion numbers of 1e3 to 1e4."""
    case = """
grid: {cells: [12, 32], stretch: [0, 3], x: xi + 0.2*eta, y: eta + 0.05*sin(2*pi*xi)*(1 - eta), periodic: [i]}
physics: {reynolds: 2}
boundaries: {lid: {faces: jmax, velocity: [sin(4*t), 0]}, floor: {faces: jmin}}
time: {end: 1}
scheme: {outer_tolerance: 1e-10}
"""
    runs = [skewflow.run(case, output=str(steps), settings={"time.dt": 1 / steps}) for steps in (25, 50, 100)]
    for values in (
        [run.summary["boundaries"]["lid"]["force"][0] for run in runs],
        [run.field("velocity") for run in runs],
    ):
        coarse, fine = (np.abs(difference).max() for difference in np.diff(values, axis=0))
        assert np.log2(coarse / fine) > 1.8


def test_the_energy_budget_closes_on_a_stiff_step(skewflow):
    settings = {"scheme": "{interpolation: conservative, outer_tolerance: 1e-13}", "time": "{end: 0.05, dt: 0.01}"}
    history = skewflow.run(COUETTE, settings={**settings, "initial.noise.amplitude": 0.1}).history
    assert np.abs(history["numerical_dissipation"]).max() < 1e-9 * history["viscous_dissipation"].max()


def test_a_restart_of_a_stiff_run_is_exact(skewflow):
    settings = {"boundaries.lid.velocity": "[sin(9*t), 0]", "grid.y": "eta + 0.05*sin(2*pi*xi)*(1 - eta)"}
    settings |= {"output.fields_every": 0.1, "physics.rayleigh": 100, "physics.force": "[0, -3 - sin(t)]"}
    whole = skewflow.run(COUETTE, output="whole", settings=settings)
    skewflow.run(COUETTE, settings={**settings, "time.end": 0.1})
    parts = skewflow.run(COUETTE, "--restart", settings=settings)
    for name in ("history.csv", "boundaries/lid.csv"):
        assert (parts.folder / name).read_text() == (whole.folder / name).read_text()


def test_a_restart_of_a_driven_open_flow_is_exact(skewflow):
    case = """
grid: {cells: [12, 10], stretch: [0, 3]}
physics: {reynolds: 300, force: [0, -50*(1 + y*sin(t))]}
boundaries:
  high: {faces: imin, type: outflow, pressure: 2 + sin(t)}
  low: {faces: imax, type: outflow}
  walls: {faces: [jmin, jmax]}
time: {end: 1}
output: {fields_every: 0.5}
"""
    whole = skewflow.run(case, output="whole")
    skewflow.run(case, settings={"time.max_steps": whole.summary["steps"] // 2})
    assert (skewflow.run(case, "--restart").folder / "history.csv").read_text() == (
        whole.folder / "history.csv"
    ).read_text()


CYLINDER = """
grid:
  cells: [32, 40]
  x: (0.5 + 19.5*(exp(9*eta) - 1)/(exp(9) - 1))*cos(2*pi*xi)
  y: (0.5 + 19.5*(exp(9*eta) - 1)/(exp(9) - 1))*sin(2*pi*xi)
physics: {reynolds: 20}
boundaries:
  body: {faces: jmin}
  outlet: {faces: jmax, where: x > 0, type: outflow}
  stream: {faces: jmax, type: inflow, velocity: [1, 0]}
initial: {velocity: [1, 0]}
time: {end: 40}
"""


def test_a_cylinder_with_thin_wall_cells_settles_on_the_steady_drag(skewflow):
    drag = skewflow.run(CYLINDER).table("boundaries/body.csv")["force_x"]
    steady = skewflow.run(CYLINDER, output="steady", settings={"time.steady": "true"})
    assert zigzag(drag[15:]) < 1e-3 * drag[-1]
    assert drag[-1] == pytest.approx(steady.summary["boundaries"]["body"]["force"][0], rel=0.01)


def test_creeping_flow_converges_at_any_diffusion_number(skewflow):
    case = """
grid: {cells: [24, 24], x: xi + 0.3*eta}
physics: {reynolds: 1e-3}
boundaries: {lid: {faces: jmax, velocity: [1, 0]}, side: {faces: imin, type: slip}, walls: {faces: [imax, jmin]}}
time: {end: 20, dt: 2}
"""
    summary = skewflow.run(case).summary
    steady = skewflow.run(case, output="steady", settings={"time": "{steady: true}"}).summary
    assert summary["unconverged_steps"] == 0
    assert summary["kinetic_energy"] == pytest.approx(steady["kinetic_energy"], rel=0.01)


def test_an_eddy_viscosity_in_thin_cells_needs_few_iterations(skewflow):
    results = skewflow.run("""
grid: {cells: [8, 48, 8], stretch: [0, 3, 0], x: 2*pi*xi, y: 2*eta - 1, z: pi*zeta, periodic: [i, k]}
physics: {reynolds: 1e5, bulk_velocity: [1, 0, 0], les: wale}
boundaries: {walls: {faces: [jmin, jmax]}}
initial:
  velocity: [(1.5 + 0.2*cos(2*z))*(1 - y^2), 0.2*(1 - y^2)^2*sin(x)*cos(2*z), 0.4*y*(1 - y^2)*sin(x)*sin(2*z)]
time: {end: 20}
""")
    force = results.table("boundaries/walls.csv")["force_x"]
    assert results.history["outer_iterations"].mean() < 5 and results.summary["repeated_steps"] == 0
    assert zigzag(force[10:]) < 0.005 * force[-1]
