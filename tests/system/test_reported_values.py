"""Loads and derived fields are of second order, up to the boundaries."""

import numpy as np
import pytest


@pytest.mark.parametrize("drive, force", [("pressure_gradient: [-1, 0]", 6), ("force: [1, 0]", 5)])
def test_a_mean_pressure_gradient_pushes_on_a_rib(skewflow, drive, force):
    """The channel's volume is 6, of which the rib takes 1."""
    case = f"""
grid:
  blocks: [{{cells: [6, 6]}}, {{cells: [6, 6], x: 2 + xi}}, {{cells: [18, 6], x: 3*xi, y: 1 + eta}}]
  periodic: [i]
physics: {{reynolds: 10, {drive}}}
boundaries: {{walls: {{faces: [jmin, jmax, 1/imax, 2/imin]}}}}
time: {{steady: true}}
"""
    assert skewflow.run(case).summary["boundaries"]["walls"]["force"][0] == pytest.approx(force, rel=1e-6)


def test_the_moment_on_a_porous_cylinder(skewflow):
    """The swirl is (8 / r - r^2) / 7, and the stress nu r d(swirl / r) / dr."""
    case = """
constants: {n: 8}
grid: {cells: [3*n, n], x: (1 + eta)*cos(2*pi*xi), y: (1 + eta)*sin(2*pi*xi)}
physics: {reynolds: 10}
boundaries:
  inner: {faces: jmin, type: inflow, velocity: [0.1*x - y, 0.1*y + x]}
  outer: {faces: jmax, type: inflow, velocity: [0.1*x/4, 0.1*y/4]}
time: {steady: true}
"""
    runs = [skewflow.run(case, output=str(n), settings={"constants.n": n}) for n in (16, 32)]
    coarse, fine = (abs(run.summary["boundaries"]["inner"]["moment"][2] + 0.2 * np.pi * 17 / 7) for run in runs)
    assert fine < 2e-3 and np.log2(coarse / fine) > 1.8


def test_the_stress_of_a_straining_flow_on_slip_walls_and_inflows(skewflow):
    """For u = (x, -y) the normal stress is 2 nu du/dn, whatever the type of boundary."""
    case = """
grid: {cells: [16, 16]}
physics: {reynolds: 1}
boundaries:
  left: {faces: imin, type: slip}
  floor: {faces: jmin, type: slip}
  right: {faces: imax, type: inflow, velocity: [x, -y]}
  top: {faces: jmax, type: inflow, velocity: [x, -y]}
time: {steady: true}
output: {surfaces: [floor, right]}
"""
    results = skewflow.run(case)
    np.testing.assert_allclose(results.table("surfaces/floor.csv")["shear_y"], -2, rtol=0.01)
    np.testing.assert_allclose(results.table("surfaces/right.csv")["shear_x"], -2, rtol=0.01)


def test_the_shear_across_an_outflow(skewflow):
    case = """
grid: {cells: [4, 16], stretch: [0, 1]}
physics: {reynolds: 10}
boundaries:
  inlet: {faces: imin, type: inflow, velocity: [y, 0]}
  outlet: {faces: imax, type: outflow}
  walls: {faces: [jmin, jmax], velocity: [y, 0]}
time: {steady: true}
"""
    loads = skewflow.run(case).summary["boundaries"]
    assert [loads[name]["force"][1] for name in ("inlet", "outlet")] == pytest.approx([0.1, -0.1], rel=1e-5)


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_vorticity_is_of_second_order_in_wall_cells(skewflow, ranks):
    case = """
constants: {n: 8}
grid: {cells: [4*n, n], stretch: [0, 1.5], x: (1 + eta)*cos(2*pi*xi + 0.2*eta), y: (1 + eta)*sin(2*pi*xi + 0.2*eta)}
physics: {reynolds: 1}
boundaries: {inner: {faces: jmin, velocity: [-y, x]}, outer: {faces: jmax}}
time: {steady: true}
output: {extra_fields: [vorticity]}
"""
    runs = [skewflow.run(case, output=str(n), settings={"constants.n": n}, ranks=ranks) for n in (16, 32)]
    coarse, fine = (np.abs(run.field("vorticity")[[0, -1], :, 2] + 2 / 3).max() for run in runs)
    assert np.log2(coarse / fine) > 1.75


def test_the_vorticity_of_a_linear_field_is_exact(skewflow):
    case = """
grid: {cells: [4, 16], stretch: [0, 1.5], periodic: i}
physics: {reynolds: 10}
boundaries: {floor: {faces: jmin}, lid: {faces: jmax, velocity: [1, 0]}}
initial: {velocity: [y, 0]}
time: {end: 1}
output: {extra_fields: vorticity}
"""
    np.testing.assert_allclose(skewflow.run(case).field("vorticity")[..., 2], -1, atol=1e-10)


def test_time_averages_are_of_second_order(skewflow):
    case = """
grid: {cells: [4, 4], periodic: [i, j]}
physics: {reynolds: 100, force: [1, 0]}
time: {end: 1}
statistics: {start: 0, average: [i, j]}
"""
    for dt in (0.1, 0.05):
        means = skewflow.run(case, output=str(dt), settings={"time.dt": dt}).table("statistics.csv")
        assert means["u"] == pytest.approx(0.5) and means["uu"] == pytest.approx(1 / 12 + dt**2 / 6)
