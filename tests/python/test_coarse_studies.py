"""The validation studies on coarse grids.

The scheme is of second order, so a study's target is multiplied by 4 for each halving of its cell count.
"""

import numpy as np
import pytest

from validation import bodies, cavities, convection, exact_flows, periodic_flows, references, turbulence
from validation.measures import order, richardson, sawtooth, steady_steps

SECOND_ORDER = 1.8


def scaled(target, study_cells, cells):
    return target * (study_cells / cells) ** 2


@pytest.mark.parametrize("rayleigh", ["1e4", "1e6"])
def test_heated_cavity(runner, rayleigh):
    run = convection.run_heated(runner, 40, rayleigh)
    reference = references.value("heated_cavity", f"nusselt_{rayleigh}")
    assert convection.nusselt(run) == pytest.approx(reference, rel=scaled(0.015, 80, 40))
    assert convection.heat_imbalance(run) < 1e-6
    assert steady_steps([run]).passed


def test_polar_cavity(runner):
    run = cavities.run_polar(runner, 40)
    assert cavities.psi_min(run) == pytest.approx(references.value("polar_cavity", "psi_min"), rel=scaled(0.01, 80, 40))
    assert cavities.polar_profile_error(run) < scaled(0.01, 80, 40)
    assert steady_steps([run]).passed


@pytest.mark.parametrize("shape", cavities.SKEWED_SHAPES)
@pytest.mark.parametrize("angle", [45, 30])
def test_skewed_cavity(runner, shape, angle):
    run = cavities.run_skewed(runner, 30, shape, angle)
    reference = references.value("skewed_cavity", f"{shape}_{angle}")
    assert cavities.psi_min(run) == pytest.approx(reference, rel=scaled(0.005, 60, 30))
    assert cavities.skewed_profile_error(run, shape, angle) < scaled(0.005, 60, 30)
    assert sawtooth(run.fields()[0]["p"]) < scaled(1e-3, 60, 30)
    assert steady_steps([run]).passed


def test_both_pressure_solvers_give_one_answer(runner):
    runs = [cavities.run_skewed(runner, 16, "paper", 30, solver) for solver in ("bicgstab", "relaxation")]
    assert cavities.velocity_difference(*runs) < 1e-6


def test_square_cavity(runner):
    runs = [cavities.run_box(runner, "square_cavity", n) for n in (32, 64)]
    reference = references.value("square_cavity", "psi_min")
    assert order([cavities.psi_min(run) - reference for run in runs]) > SECOND_ORDER
    assert steady_steps(runs).passed


def test_cubic_cavity(runner):
    run = cavities.run_box(runner, "cubic_cavity", 24)
    assert cavities.box_profile_error(run, "cubic_cavity") < scaled(0.01, 56, 24)
    assert steady_steps([run]).passed


@pytest.mark.parametrize("interpolation", periodic_flows.TIME_ORDERS)
@pytest.mark.parametrize("n", [10, 20])
def test_taylor_vortex(runner, interpolation, n):
    errors = periodic_flows.vortex_errors(periodic_flows.run_vortex(runner, interpolation, 1000, n), 1000)
    assert errors["velocity"] == pytest.approx(references.value("taylor_vortex", f"{interpolation}_{n}"), rel=0.03)


@pytest.mark.parametrize("interpolation", periodic_flows.TIME_ORDERS)
@pytest.mark.parametrize("grid", periodic_flows.BOX_GRIDS)
def test_inviscid_box(runner, grid, interpolation):
    run = periodic_flows.run_inviscid_box(runner, grid, interpolation, 1)
    reference = references.value("inviscid_box", f"{grid}_{interpolation}")
    assert run.summary["kinetic_energy"] == pytest.approx(reference, abs=2e-5)
    assert periodic_flows.momentum(run).max() < 1e-10


@pytest.mark.parametrize(("case", "sizes"), [("kovasznay", (16, 32)), ("pipe", (8, 16))])
def test_second_order_against_exact_solutions(runner, case, sizes):
    errors = exact_flows.velocity_errors([runner.run(case, n=n) for n in sizes])
    assert order(errors["rms"]) > SECOND_ORDER


def test_flat_plate(runner):
    assert exact_flows.friction_error(runner.run("flat_plate", n=32)) < scaled(0.03, 48, 32)


def test_steady_cylinder(runner):
    run = bodies.run_steady_cylinder(runner, 64)
    drag, length = (references.value("cylinder_re40", name) for name in ("drag", "wake_length"))
    assert bodies.coefficients(run, "cylinder") == pytest.approx([drag, 0], rel=scaled(0.02, 128, 64), abs=1e-6)
    assert bodies.wake_length(run) == pytest.approx(length, rel=scaled(0.03, 128, 64))


def test_vortex_street(runner):
    shedding = bodies.Shedding.of(runner.run("cylinder", {"time.end": 50}, n=64))
    assert shedding.strouhal == pytest.approx(references.value("cylinder_re100", "strouhal"), rel=scaled(0.02, 128, 64))


def test_cylinder_in_channel(runner):
    values = bodies.schaefer_turek_values(runner.run("cylinder_in_channel", n=24))
    for name in ("drag", "pressure_difference"):
        reference = references.value("cylinder_in_channel_steady", name)
        assert values[name] == pytest.approx(reference, rel=scaled(0.005, 48, 24))


def test_a_symmetric_aerofoil_has_no_lift(runner):
    drag, lift = bodies.coefficients(runner.run("naca0012"), "aerofoil")
    assert drag > 2 * 1.328 / np.sqrt(1000)  # Blasius's drag of a plate without thickness
    assert abs(lift) < 1e-6


def test_onset_of_convection(runner):
    limit = richardson(*(convection.critical_rayleigh(runner, n) for n in (12, 24)))
    assert limit == pytest.approx(references.value("rayleigh_benard", "onset"), rel=0.01)


def test_default_tolerances_keep_the_energy(runner):
    assert turbulence.tolerance_error(runner, 24) < 1e-3
