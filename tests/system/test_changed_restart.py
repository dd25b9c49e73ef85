"""An unsteady run that is restarted with another case obeys that."""

import pytest

ACCELERATING = """
grid: {cells: [4, 4], periodic: [i, j]}
physics: {reynolds: 100, force: [1, 0]}
time: {end: 2, dt: 0.25}
statistics: {start: 0, average: [i, j]}
"""


def test_a_higher_rayleigh_number_shortens_the_step(skewflow):
    case = """
grid: {cells: [20, 20]}
physics: {reynolds: 1/0.71, prandtl: 0.71, rayleigh: 1e3}
boundaries: {hot: {faces: imin, temperature: 1}, cold: {faces: imax, temperature: 0}, walls: {faces: [jmin, jmax]}}
initial: {temperature: 0.5}
time: {end: 0.3}
"""
    skewflow.run(case)
    restarted = skewflow.run(case, "--restart", settings={"physics.rayleigh": 3e5, "time.end": 0.7}).summary
    fresh = skewflow.run(case, output="fresh", settings={"physics.rayleigh": 3e5, "time.end": 0.4}).summary
    assert restarted["repeated_steps"] == 0
    assert restarted["boundaries"]["hot"]["nusselt"] == pytest.approx(fresh["boundaries"]["hot"]["nusselt"], rel=1e-3)


def test_a_changed_wall_speed_gives_falling_loads(skewflow):
    case = """
grid: {cells: [4, 48], stretch: [0, 4], periodic: [i]}
physics: {reynolds: 1}
boundaries: {lid: {faces: jmax, velocity: [1, 0]}, floor: {faces: jmin}}
time: {end: 1, dt: 0.01}
"""
    skewflow.run(case)
    results = skewflow.run(case, "--restart", settings={"boundaries.lid.velocity": "[2, 0]", "time.end": 2})
    shear = -results.table("boundaries/lid.csv")["force_x"][101:]
    assert (shear[1:] < shear[:-1]).all() and shear[-1] == pytest.approx(2, rel=1e-3)


@pytest.mark.parametrize("start, mean", [(0, 2), (2, 3), (3.1, 3.55)])
def test_the_start_of_averaging_may_move(skewflow, start, mean):
    skewflow.run(ACCELERATING)
    results = skewflow.run(ACCELERATING, "--restart", settings={"time.end": 4, "statistics.start": start})
    assert results.table("statistics.csv")["u"] == pytest.approx(mean, rel=1e-9)
    assert results.summary["warnings"] == []


def test_means_that_cannot_be_cut_are_refused(skewflow):
    skewflow.run(ACCELERATING)
    results = skewflow.run(ACCELERATING, "--restart", settings={"time.end": 4, "statistics.start": 1}, status=2)
    assert "statistics.start" in results.process.stderr


@pytest.mark.parametrize("first, second", [({"statistics.start": 1}, {}), ({}, {"physics.reynolds": 50})])
def test_means_that_are_not_what_the_case_says_are_reported(skewflow, first, second):
    skewflow.run(ACCELERATING, settings=first)
    results = skewflow.run(ACCELERATING, "--restart", settings={"time.end": 4, **second})
    assert "statistics.start" in results.summary["warnings"][0]
