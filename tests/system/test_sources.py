"""Forces and sources that read the flow, and the rotating frame."""

import numpy as np
import pytest
from flows import CONVERGED, cavity, vortex

STEADY = {"steady": True}


def reactor(scalars, initial, time, **physics):
    """A uniform stream with uniform scalars."""
    return vortex(
        physics={"reynolds": 100, "scalars": {name: {"source": text} for name, text in scalars.items()}, **physics},
        initial={"velocity": [0.1, 0], "scalars": initial},
        time=time,
        output={"probes": {"middle": [0.5, 0.5]}},
    )


def duct(force, time, top="slip", cells=(48, 8)):
    return {
        "grid": {"cells": list(cells), "x": "6*xi + 0.2*sin(pi*xi)*sin(pi*eta)", "stretch": [0, 1.2]},
        "physics": {"reynolds": 50, "force": force},
        "boundaries": {
            "imin": {"type": "inflow", "velocity": [1, 0]},
            "imax": {"type": "outflow"},
            "sides": {"faces": ["jmin", "jmax"], "type": top},
        },
        "initial": {"velocity": [1, 0]},
        "time": time,
    }


@pytest.mark.parametrize("time", [{"end": 1}, {"end": 1, "dt": 0.1}])
@pytest.mark.parametrize("rate", [2, 100, 1e6])
def test_a_chain_of_decays_is_right_and_loses_nothing_however_stiff(skewflow, rate, time):
    case = reactor({"b": f"{rate}*a - b", "a": f"-{rate}*a", "c": "b"}, {"a": 1}, time)
    probe = skewflow.run(case).table("probes/middle.csv")
    np.testing.assert_allclose(probe["a"], np.exp(-rate * probe["time"]), atol=1e-3)
    np.testing.assert_allclose(probe["a"] + probe["b"] + probe["c"], 1, atol=3e-3)
    exact = rate / (rate - 1) * (np.exp(-1) - np.exp(-rate))
    assert probe["b"][-1] == pytest.approx(exact, 0.06 if "dt" in time else 0.02)


@pytest.mark.parametrize(
    ("source", "start", "exact"),
    [
        ("-1000*a^2", 1, lambda t: 1 / (1 + 1000 * t)),
        ("8*a*(1 - a)", 0.01, lambda t: 1 / (1 + 99 * np.exp(-8 * t))),
        ("-1e4*(a - sin(6*t))", 0, lambda t: np.sin(6 * t)),
    ],
)
def test_default_steps_follow_a_uniform_reaction(skewflow, source, start, exact):
    probe = skewflow.run(reactor({"a": source}, {"a": start}, {"end": 1})).table("probes/middle.csv")
    np.testing.assert_allclose(probe["a"], exact(probe["time"]), atol=0.01)
    assert len(probe["a"]) < 300


def test_a_fast_exchange_sets_the_step_or_warns_of_a_fixed_one(skewflow):
    scalars = {"a": "200*(b - a) + 1", "b": "200*(a - b)"}
    results = skewflow.run(reactor(scalars, {}, {"end": 0.5}))
    assert results.field("a") + results.field("b") == pytest.approx(0.5, 0.01)
    fixed = skewflow.run(reactor(scalars, {}, {"end": 0.5, "dt": 0.25}), output="fixed")
    assert any("too fast for time.dt" in text for text in fixed.summary["warnings"])


def test_sources_are_of_second_order_in_time(skewflow):
    errors = []
    for dt in (0.1, 0.05):
        case = reactor({}, {}, {"end": 1, "dt": dt}, prandtl=1, heat_source="cos(t)*(1 - T)^2") | {"scheme": CONVERGED}
        errors.append(abs(skewflow.run(case, output=f"dt{dt}").field("temperature") - 1 + 1 / (1 + np.sin(1))).max())
    assert errors[0] / errors[1] == pytest.approx(4, 0.1)


@pytest.mark.parametrize("time", [STEADY, {"end": 3}])
@pytest.mark.parametrize("drag", [9, 1e4])
def test_brinkman_flow_has_its_profile(skewflow, drag, time):
    case = {
        "grid": {"cells": [4, 48], "y": "2*eta - 1", "x": "xi + 0.1*sin(pi*eta)", "stretch": [0, 3], "periodic": ["i"]},
        "physics": {"reynolds": 1, "force": [f"{drag}*(1 - u)", f"-{drag}*v"]},
        "boundaries": {"walls": {"faces": ["jmin", "jmax"]}},
        "time": time,
    }
    results = skewflow.run(case)
    exact = 1 - np.cosh(np.sqrt(drag) * results.centres()[..., 1]) / np.cosh(np.sqrt(drag))
    np.testing.assert_allclose(results.field("velocity")[..., 0], exact, atol=0.01)
    history = results.history
    assert history["forcing_work"][-1] == pytest.approx(history["viscous_dissipation"][-1], 1e-3)
    assert results.summary["warnings"] == []


@pytest.mark.parametrize("time", [STEADY, {"end": 2}, {"end": 2, "dt": 0.05}])
@pytest.mark.parametrize("law", ["-k*{0}", "-k*{0}*hypot(u, v)"])
def test_a_stiff_porous_plug_takes_its_pressure(skewflow, law, time):
    case = duct([law.format("u"), law.format("v")], time) | {"definitions": {"k": "1e4*exp(-2*(x - 3)^2)"}}
    results = skewflow.run(case, settings={"grid.cells": "[72, 16]", "grid.x": "6*xi + 0.05*sin(pi*xi)*sin(pi*eta)"})
    assert results.summary["boundaries"]["imin"]["force"][0] == pytest.approx(-1e4 * np.sqrt(np.pi / 2), 0.02)
    assert results.summary["warnings"] == []
    assert results.summary["steps"] < 300


@pytest.mark.parametrize("time", [STEADY, {"end": 3}])
def test_a_body_of_stiff_drag_stops_the_flow_within_it(skewflow, time):
    body = {"definitions": {"k": "abs(x - 2) < 0.5 && y < 0.5 ? 1e6 : 0"}}
    results = skewflow.run(duct(["-k*u", "-k*v"], time, "wall", (48, 16)) | body)
    x, y, _ = np.moveaxis(results.centres(), -1, 0)
    speed = np.linalg.norm(results.field("velocity"), axis=-1)
    assert speed[(abs(x - 2) < 0.45) & (y < 0.45)].max() < 0.01
    assert 2 < speed.max() < 3.5
    assert results.summary["unconverged_steps"] == 0


@pytest.mark.parametrize("rate", [4, 1e6])
def test_a_steady_reaction_converges_however_stiff(skewflow, rate):
    case = cavity()
    case["physics"]["scalars"] = {"a": {"source": f"{rate}*(4 - a^2)"}, "b": {"source": "a - 4*b"}}
    results = skewflow.run(case, settings={"initial.scalars.a": 1})
    np.testing.assert_allclose(results.field("a"), 2, rtol=1e-6)
    np.testing.assert_allclose(results.field("b"), 0.5, rtol=1e-6)


def test_the_weight_of_a_layered_solute_moves_nothing_on_a_warped_grid(skewflow):
    case = cavity(time={"end": 1}, initial={"scalars": {"salt": "1 - y"}})
    case["grid"]["y"] = "eta + 0.05*sin(2*pi*xi)*sin(pi*eta)"
    case["physics"] = {"reynolds": 100, "force": [0, "-10*salt"], "scalars": {"salt": {"schmidt": ".inf"}}}
    case["boundaries"]["lid"]["velocity"] = [0, 0]
    assert abs(skewflow.run(case).field("velocity")).max() < 1e-6


def test_a_constant_or_a_definition_hides_the_field_of_its_name(skewflow):
    case = vortex(constants={"u": 2, "T": 3}, definitions={"v": "T + 1"}, initial={})
    case["physics"] |= {"prandtl": 1, "force": ["u*T", "v"]}
    np.testing.assert_allclose(skewflow.run(case).field("velocity") - [0.6, 0.4, 0], 0, atol=1e-4)


def test_the_coriolis_force_does_no_work(skewflow):
    case = vortex(physics={"reynolds": ".inf", "rotation": [1, -2, 3]}, time={"end": 0.3})
    case["grid"]["extrude"] = {"cells": 4, "span": 1}
    case["initial"]["noise"] = {"amplitude": 0.3}
    history = skewflow.run(case | {"scheme": {**CONVERGED, "interpolation": "conservative"}}).history
    assert abs(history["forcing_work"]).max() < 1e-15
    assert np.ptp(history["kinetic_energy"]) < 1e-12


def test_a_uniform_stream_turns_in_inertial_circles_with_default_settings(skewflow):
    case = reactor({}, {}, {"end": 2}, rotation=[0, 0, 5])
    probe = skewflow.run(case).table("probes/middle.csv")
    np.testing.assert_allclose(np.hypot(probe["u"], probe["v"]), 0.1, rtol=1e-4)
    np.testing.assert_allclose(probe["v"], -0.1 * np.sin(10 * probe["time"]), atol=0.006)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"time": "{steady: true}"},
        {"physics.reynolds": ".inf"},
        {"scheme.interpolation": "conservative"},
        {"physics.rotation": "null", "physics.force": "[4*v, -4*u]"},
    ],
)
def test_slip_walls_bear_the_coriolis_force_of_a_uniform_stream(skewflow, settings):
    case = duct([0, 0], {"end": 6}) | {"grid": {"cells": [24, 12], "x": "3*xi"}, "exact": {"velocity": [1, 0]}}
    summary = skewflow.run(case, settings={"physics.rotation": [0, 0, 2]} | settings).summary
    assert summary["errors"]["velocity_max"] < 1e-3
    assert summary["warnings"] == []


def test_a_rotating_stream_converges_on_a_warped_grid_with_slip_walls(skewflow):
    errors = []
    for n in (12, 24):
        case = duct([0, 0], STEADY, cells=(3 * n, n)) | {"exact": {"velocity": [1, 0]}}
        results = skewflow.run(case, output=str(n), settings={"physics.rotation": [0, 0, 2]})
        errors.append(results.summary["errors"]["velocity_rms"])
    assert np.log2(errors[0] / errors[1]) > 1.8


@pytest.mark.parametrize(("rate", "is_in_doubt"), [(0.002, False), (0.5, True)])
def test_rotation_that_a_curved_grid_cannot_balance_is_in_doubt(skewflow, rate, is_in_doubt):
    case = {
        "grid": {"cells": [32, 24], "x": "0.5*40^eta*cos(2*pi*xi)", "y": "0.5*40^eta*sin(2*pi*xi)"},
        "physics": {"reynolds": 10},
        "boundaries": {
            "body": {"faces": "jmin"},
            "outlet": {"faces": "jmax", "where": "x > 0", "type": "outflow"},
            "stream": {"faces": "jmax", "type": "inflow", "velocity": [1, 0]},
        },
        "initial": {"velocity": [1, 0]},
        "time": {"end": 30, "dt": 0.25},
    }
    still = skewflow.run(case, output="still")
    turning = skewflow.run(case, settings={"physics.rotation": [0, 0, rate]})
    assert (abs(turning.field("velocity") - still.field("velocity")).max() > 0.05) == is_in_doubt
    assert any("cannot balance the Coriolis" in text for text in turning.summary["warnings"]) == is_in_doubt


def test_the_coriolis_force_does_no_work_at_curved_walls(skewflow):
    case = {
        "grid": {"cells": [8, 7, 5], "x": "xi + 0.1*sin(3*eta + zeta)", "y": "eta + 0.1*xi^2", "stretch": [0, 1, 0]},
        "physics": {"reynolds": ".inf", "rotation": [1, -2, 3]},
        "boundaries": {"walls": {"faces": ["imin", "imax", "jmin", "jmax", "kmin", "kmax"], "type": "slip"}},
        "initial": {"noise": {"amplitude": 0.3}},
        "time": {"end": 0.2},
        "scheme": {**CONVERGED, "interpolation": "conservative"},
    }
    assert np.ptp(skewflow.run(case).history["kinetic_energy"]) < 1e-12


@pytest.mark.parametrize("wall_pressure", ["mirrored", "extrapolated"])
def test_a_weight_beside_a_drag_is_in_doubt_at_mirroring_walls(skewflow, wall_pressure):
    case = duct(["-u", "-v - salt"], {"end": 0.1}) | {"scheme": {"wall_pressure": wall_pressure}}
    warnings = skewflow.run(case, settings={"physics.scalars.salt.schmidt": 1}).summary["warnings"]
    assert any("mirrored wall pressure" in text for text in warnings) == (wall_pressure == "mirrored")


def test_a_2d_flow_cannot_rotate_out_of_its_plane(skewflow):
    results = skewflow.run(vortex(), settings={"physics.rotation": "[0, 1, 0]"}, status=2)
    assert "only about z" in results.process.stderr
