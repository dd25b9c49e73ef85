"""The eddy models, the wall model and turbulent inflow; and that all of the physics survives ranks and restarts."""

import numpy as np
import pytest
from flows import CONVERGED, assert_agree

GRADIENT = np.array([[0.3, 1.1, -0.4], [0.2, -0.8, 0.9], [-0.7, 0.5, 0.5]])
WIDTHS = np.array([0.25, 0.02, 0.125])


def box(n=16, **sections):
    return {
        "grid": {"cells": [n] * 3, "x": "2*pi*xi", "y": "2*pi*eta", "z": "2*pi*zeta", "periodic": ["i", "j", "k"]},
        "physics": {"reynolds": 1000},
        "initial": {"noise": {"spectrum": "k^2/(4 + k^2)^(11/6)"}},
        "time": {"end": 0.01},
        "output": {"fields_every": 1, "extra_fields": ["eddy_viscosity"]},
        **sections,
    }


def open_box(**inlet):
    return {
        "grid": {"cells": [6, 16, 16], "x": "0.4*xi + 0.02*sin(pi*xi)*sin(2*pi*eta)", "periodic": ["j", "k"]},
        "physics": {"reynolds": 1000},
        "boundaries": {"imin": {"type": "inflow", "velocity": [2, 0, 0], **inlet}, "imax": {"type": "outflow"}},
        "initial": {"velocity": [2, 0, 0]},
        "time": {"end": 8, "dt": 0.02},
        "output": {
            "probes": {"inlet": [[0, (j + 0.5) / 16, (k + 0.5) / 16] for j in range(0, 16, 4) for k in range(0, 16, 4)]}
        },
    }


def vreman(changes):
    beta = changes @ changes.T
    return 0.07 * np.sqrt((np.trace(beta) ** 2 - np.trace(beta @ beta)) / 2 / (GRADIENT**2).sum())


def wale(width_squared):
    square = GRADIENT @ GRADIENT
    deviator = (((square + square.T) / 2 - np.trace(square) / 3 * np.eye(3)) ** 2).sum()
    strain = (((GRADIENT + GRADIENT.T) / 2) ** 2).sum()
    return 0.325**2 * width_squared * deviator**1.5 / (strain**2.5 + deviator**1.25)


def least_squares_width():
    plain, weighted = GRADIENT @ GRADIENT.T, (GRADIENT * WIDTHS) @ (GRADIENT * WIDTHS).T
    return (plain * weighted).sum() / (plain**2).sum()


@pytest.mark.parametrize(
    ("les", "expected"),
    [
        ({"model": "vreman"}, vreman(GRADIENT * WIDTHS)),
        ({"model": "vreman", "width": "volume"}, vreman(GRADIENT * WIDTHS.prod() ** (1 / 3))),
        ({"model": "wale", "width": "directional"}, wale(least_squares_width())),
    ],
)
def test_the_eddy_viscosity_of_a_linear_field_on_flat_cells_is_the_formula(skewflow, les, expected):
    velocity = ["{}*x + {}*y + {}*z".format(*row) for row in GRADIENT]
    case = box(physics={"reynolds": 100, "les": les}, initial={"velocity": velocity})
    case["grid"] = {"cells": [4, 4, 4], "y": "0.08*eta", "z": "0.5*zeta"}
    faces = ["imin", "imax", "jmin", "jmax", "kmin", "kmax"]
    case["boundaries"] = {"all": {"faces": faces, "type": "inflow", "velocity": velocity}}
    np.testing.assert_allclose(skewflow.run(case).field("eddy_viscosity", snapshot=0), expected, rtol=1e-6)


@pytest.mark.parametrize("average", ["local", ["i", "j", "k"]])
def test_the_dynamic_model_acts_on_turbulence_and_not_on_laminar_shear(skewflow, average):
    physics = {"reynolds": 1000, "les": {"model": "dynamic-smagorinsky", "average": average}}
    turbulent = skewflow.run(box(physics=physics, time={"end": 2}))
    constant = (
        turbulent.field("eddy_viscosity").mean() / (np.pi / 8) ** 2 / np.sqrt(2 * turbulent.history["enstrophy"][-1])
    )
    assert 0.1 < np.sqrt(constant) < 0.25
    laminar = skewflow.run(box(physics=physics, initial={"velocity": ["sin(y)", 0, 0]}), output="laminar")
    assert abs(laminar.field("eddy_viscosity")).max() < 1e-12


@pytest.mark.parametrize(("develop", "tolerance"), [(0, 1e-11), (1, 1e-3)])
def test_the_start_has_the_given_spectrum_on_any_ranks(skewflow, develop, tolerance):
    settings = {"initial.noise.develop": develop, "scheme.outer_tolerance": 1e-6, "time.dt": 0.05}
    runs = [skewflow.run(box(), settings=settings, ranks=n, output=f"on{n}") for n in (1, 3)]
    one, three = (run.field("velocity", snapshot=0) for run in runs)
    np.testing.assert_allclose(three, one, atol=tolerance)
    slope = np.roll(one[..., 0], -1, axis=2) - np.roll(one[..., 0], 1, axis=2)
    assert ((slope**3).mean() / (slope**2).mean() ** 1.5 < -0.12) == (develop > 0)  # the skewness of a cascade
    modes = np.fft.fftfreq(16, 1 / 16)
    shell = np.rint(np.sqrt(modes[:, None, None] ** 2 + modes[:, None] ** 2 + modes**2)).astype(int)
    energy = 0.5 * (abs(np.fft.fftn(one, axes=(0, 1, 2)) / 16**3) ** 2).sum(axis=-1)
    k = np.arange(1, 8 if develop else 9)  # the flow fills the sawtooth modes of the last shell
    np.testing.assert_allclose(
        np.bincount(shell.ravel(), energy.ravel())[k], k**2 / (4 + k**2) ** (11 / 6), rtol=10 * tolerance
    )
    refused = skewflow.run(box(), settings={"grid.stretch": "[1, 0, 0]"}, status=2)
    assert "a spectrum needs one block of even cells" in refused.process.stderr


@pytest.mark.parametrize("reynolds", [1e4, 1e6])
def test_a_curved_wall_has_the_stress_and_the_heat_flux_of_the_logarithmic_law(skewflow, reynolds):
    log_y = f"log((r - 1)*0.05*{reynolds})"
    case = {
        "definitions": {"r": "hypot(x, y)", "speed": f"0.3 + 0.05*({log_y}/0.41 + 5.63)"},
        "grid": {"cells": [96, 8], "x": "(1 + eta)*cos(2*pi*xi)", "y": "-(1 + eta)*sin(2*pi*xi)"},
        "physics": {"reynolds": reynolds, "prandtl": 0.71},
        "boundaries": {
            "jmin": {"velocity": ["-0.3*y", "0.3*x"], "temperature": 0, "wall_model": True},
            "jmax": {"type": "slip"},
        },
        "initial": {"velocity": ["-speed*y/r", "speed*x/r"], "temperature": f"2.12*{log_y} + 3.82"},
        "time": {"end": 0.01},
        "scheme": {**CONVERGED, "interpolation": "conservative"},
    }
    results = skewflow.run(case)
    wall = results.summary["boundaries"]["jmin"]
    assert wall["moment"][2] == pytest.approx(2 * np.pi * 0.05**2, 0.03)
    assert wall["heat_flow"] == pytest.approx(-2 * np.pi * 0.05 * reynolds * 0.71, 0.03)
    settings = {"boundaries.jmin.heat_flux": -0.05 * reynolds * 0.71, "output.samples.wall": "[1, 0]", "time.end": 0}
    assert skewflow.run(case, settings=settings, output="flux").table("samples/wall.csv")["T"] == pytest.approx(
        0, abs=0.4
    )
    history = results.history
    assert abs(history["numerical_dissipation"][-1]) < 1e-6 * history["viscous_dissipation"][-1]


def test_the_wall_model_leaves_a_resolved_wall_alone(skewflow):
    case = {
        "grid": {"cells": [4, 24], "stretch": [0, 2], "periodic": ["i"]},
        "physics": {"reynolds": 50, "bulk_velocity": [1, 0]},
        "boundaries": {"walls": {"faces": ["jmin", "jmax"]}},
        "time": {"end": 1},
    }
    modelled = skewflow.run(case, settings={"boundaries.walls.wall_model": "true"}, output="modelled")
    np.testing.assert_array_equal(modelled.field("velocity"), skewflow.run(case).field("velocity"))


@pytest.mark.parametrize(
    ("strength", "stresses"),
    [
        ({"intensity": 0.05}, 0.01 * np.eye(3)),
        (
            {"stresses": [0.02, 0.01, 0.005, -0.008, 0, 0.003]},
            [[0.02, -0.008, 0], [-0.008, 0.01, 0.003], [0, 0.003, 0.005]],
        ),
    ],
)
def test_synthetic_turbulence_has_its_stresses_and_its_length_and_no_net_flow(skewflow, strength, stresses):
    results = skewflow.run(open_box(turbulence={**strength, "length": 0.1}))
    np.testing.assert_allclose(results.table("boundaries/imin.csv")["flow_rate"], -2, rtol=1e-12)
    probe = results.table("probes/inlet.csv")
    np.testing.assert_allclose(np.cov([probe[name] for name in "uvw"]), stresses, atol=0.0015)
    v = probe["v"].reshape(-1, 16)
    correlation = [1, *(np.mean(v[lag:] * v[:-lag]) / np.mean(v**2) for lag in range(1, 11))]
    assert 2 * 0.02 * (sum(correlation) - 0.5) == pytest.approx(0.1, 0.25)


def test_stresses_that_no_flow_can_have_are_refused(skewflow):
    case = open_box(turbulence={"stresses": [0.01, 0.01, 0.01, 0.02, 0, 0], "length": 0.1})
    assert "no flow can have" in skewflow.run(case, status=2).process.stderr


def test_recycling_develops_a_channel_from_a_plug_and_keeps_its_flow_rate(skewflow):
    case = {
        "grid": {"cells": [16, 24], "x": "3*xi + 0.1*sin(pi*xi)*sin(pi*eta)"},
        "physics": {"reynolds": 50},
        "boundaries": {
            "imin": {"type": "inflow", "velocity": [1, 0], "recycle": [1.5, 0]},
            "imax": {"type": "outflow"},
            "walls": {"faces": ["jmin", "jmax"]},
        },
        "time": {"end": 15},
    }
    results = skewflow.run(case)
    np.testing.assert_allclose(results.table("boundaries/imin.csv")["flow_rate"], -1, rtol=1e-12)
    y = results.centres()[..., 1]
    np.testing.assert_allclose(results.field("velocity")[..., 0], 6 * y * (1 - y), atol=0.02)
    outside = skewflow.run(case, settings={"boundaries.imin.recycle": "[4, 0]"}, output="outside", status=2)
    assert "outside the domain" in outside.process.stderr


def test_a_vortex_leaves_an_outflow_and_does_not_come_back(skewflow):
    case = {
        "definitions": {"swirl": "5*exp(-((x - 1)^2 + y^2)/0.08)"},
        "grid": {"cells": [48, 48], "x": "2*xi + 0.05*sin(pi*xi)*sin(2*pi*eta)", "y": "2*eta - 1", "periodic": ["j"]},
        "physics": {"reynolds": 2000},
        "boundaries": {"imin": {"type": "inflow", "velocity": [1, 0]}, "imax": {"type": "outflow"}},
        "initial": {"velocity": ["1 - swirl*y", "swirl*(x - 1)"]},
        "time": {"end": 6},
    }
    history = skewflow.run(case).history
    assert history["enstrophy"][history["time"] > 2.5].max() < 1e-3 * history["enstrophy"][0]


@pytest.mark.parametrize("average", ["local", ["k"]])
def test_all_of_the_physics_survives_a_restart_exactly_and_agrees_on_several_ranks(skewflow, average):
    case = {
        "grid": {"cells": [12, 10, 6], "x": "2*xi", "y": "eta - 0.1*(1 - eta)*sin(pi*xi)", "periodic": ["k"]},
        "physics": {
            "reynolds": 5000,
            "prandtl": 0.7,
            "rotation": [0, 0.1, 0.2],
            "force": ["-40*(x > 1.5)*(u - 1)", "-0.1*dye", "-w"],
            "heat_source": "5*dye*ink",
            "scalars": {"dye": {"bounded": True, "source": "-50*dye*ink"}, "ink": {"source": "1 - 50*dye*ink"}},
            "les": {"model": "dynamic-smagorinsky", "average": average},
        },
        "boundaries": {
            "imin": {
                "type": "inflow",
                "velocity": [1, 0, 0],
                "scalars": {"dye": "y < 0.5"},
                "turbulence": {"intensity": 0.05, "length": 0.3},
                "recycle": [0.8, 0, 0],
            },
            "imax": {"type": "outflow"},
            "walls": {"faces": ["jmin", "jmax"], "wall_model": True, "temperature": 1},
        },
        "initial": {"velocity": [1, 0, 0]},
        "time": {"end": 0.6},
        "statistics": {"start": 0.1},
    }
    whole = skewflow.run(case, output="whole")
    skewflow.run(case, settings={"time.max_steps": 9})
    restarted = skewflow.run(case, "--restart")
    np.testing.assert_array_equal(restarted.field("velocity"), whole.field("velocity"))
    assert (restarted.folder / "statistics.h5").read_bytes() == (whole.folder / "statistics.h5").read_bytes()
    assert (restarted.folder / "history.csv").read_bytes() == (whole.folder / "history.csv").read_bytes()

    tight = {"scheme.outer_tolerance": 1e-10, "time.dt": 0.01, "time.end": 0.12}
    one, three = (skewflow.run(case, settings=tight, ranks=n, output=f"on{n}") for n in (1, 3))
    assert_agree(three, one, 1e-5)
