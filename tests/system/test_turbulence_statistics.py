"""Means on surfaces, mean loads with their errors, spectra, and the budget of turbulent kinetic energy."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from flows import CONVERGED, arrays, assert_agree, assert_identical, contents, heated_box, vortex
from test_output import read_with_vtk

RELEASED = Path(__file__).resolve().parents[1] / "fixtures/released/unsteady"
TRANSPORTS = ("turbulent_transport", "pressure_transport", "viscous_diffusion", "advection")
TERMS = ("production", "dissipation", "subgrid", "forcing", "numerical", *TRANSPORTS)


def channel(**sections):
    """Stirred, heated and stiff at the walls, with a wall that swings."""
    return {
        "grid": {"cells": [8, 10, 6], "stretch": [0, 2.5, 0], "x": "2*xi", "periodic": ["i", "k"]},
        "physics": {"reynolds": 300, "prandtl": 1, "rayleigh": 1e5, "bulk_velocity": [1, 0, 0], "les": "wale"},
        "boundaries": {
            "floor": {"faces": ["jmin"], "temperature": 1, "velocity": [0, 0, "0.3*sin(9*t)"]},
            "roof": {"faces": ["jmax"], "temperature": 0},
        },
        "initial": {"velocity": ["6*y*(1 - y)", 0, 0], "temperature": "1 - y", "noise": {"amplitude": 0.3}},
        "time": {"end": 0.6, "dt": 0.03},
        "statistics": {
            "start": 0.1,
            "average": ["i", "k"],
            "budget": True,
            "spectra": {"along": {"along": "i", "every_steps": 2}},
        },
        "output": {"surfaces": ["floor", "roof"]},
        **sections,
    }


def ring(cells, turns):
    """Couette flow between cylinders of radii 1 and 2, of which the inner turns at unit speed."""
    x, y = (f"(1 + xi)*{function}(2*pi*{turns}*eta)" for function in ("cos", "sin"))
    swirl = "(4/(x^2 + y^2) - 1)/3"
    return {
        "grid": {"cells": cells, "x": x, "y": y, "periodic": ["j"] if turns < 1 else []},
        "physics": {"reynolds": 10},
        "boundaries": {"inner": {"faces": ["imin"], "velocity": ["-y", "x"]}, "outer": {"faces": ["imax"]}},
        "initial": {"velocity": [f"-y*{swirl}", f"x*{swirl}"]},
        "time": {"end": 1, "dt": 0.05},
        "statistics": {"start": 0.5, "average": ["j"]},
        "output": {"surfaces": ["inner"]},
    }


def time_weights(times, start):
    """Of the trapezoidal rule from `start`, which may lie between two times."""
    fine = np.unique([start, *times[times > start]])
    return np.array([np.trapz(np.interp(fine, times, unit), fine) for unit in np.eye(len(times))]) / (times[-1] - start)


@pytest.mark.parametrize(("average", "ranks"), [([], 1), (["i"], 3), (["i", "j", "k"], 2)])
def test_surface_means_are_those_of_every_step(skewflow, average, ranks):
    case = channel(statistics={"start": 0.1, "average": average})
    case["grid"]["x"] = "2*xi + 0.1*sin(2*pi*xi)"
    case["output"]["planes"] = {"floor": {"boundary": "floor", "every": 0.03}}
    results = skewflow.run(case, ranks=ranks)
    steps = [arrays(file) for file in sorted(results.folder.glob("planes/floor/step_*.h5"))]
    areas = results.table("surfaces/floor.csv")["area"].reshape(6, 8, 1)
    weights = time_weights(results.history["time"], 0.1)[:, None, None, None] * areas
    axes = (0, *(1 + "ki".index(axis) for axis in average if axis != "j"))

    def mean(values):
        return (weights * values).sum(axes, keepdims=True) / weights.sum(axes, keepdims=True)

    pressure, shear, heat = (
        np.reshape([step[f"block_1/{name}"] for step in steps], (21, 6, 8, -1))
        for name in ("pressure", "shear", "heat_flux")
    )
    friction = np.sqrt(np.linalg.norm(mean(shear)[..., ::2], axis=-1, keepdims=True))
    expected = {
        ("mean_pressure", "p"): mean(pressure),
        ("rms_pressure", "p_rms"): np.sqrt(mean((pressure - mean(pressure)) ** 2)),
        ("mean_shear", "shear_x", "shear_y", "shear_z"): mean(shear),
        ("mean_heat_flux", "heat_flux"): mean(heat),
        ("y_plus", "y_plus"): 300 * results.centres()[0, 0, 0, 1] * friction,
    }
    table = results.table("surface_statistics/floor.csv")
    ((piece,),) = read_with_vtk(results.folder / "surface_statistics/floor.xdmf").values()
    assert table["area"].sum() == pytest.approx(2) and table["p_rms"].min() > 1e-3
    for (array, *columns), values in expected.items():
        rows = np.stack([table[column] for column in columns], 1)
        np.testing.assert_allclose(rows, values.reshape(-1, len(columns)), atol=1e-12)
        everywhere = np.broadcast_to(values, (1, 6, 8, len(columns)))
        np.testing.assert_allclose(piece[array].ravel(), everywhere.ravel(), atol=1e-12)
    assert table["area"] @ table["heat_flux"] == pytest.approx(
        results.summary["boundaries"]["floor"]["mean"]["heat_flow"]
    )


@pytest.mark.parametrize(("cells", "turns"), [([24, 8], 0.125), ([24, 64], 1)])
def test_y_plus_on_a_rotating_cylinder(skewflow, cells, turns):
    """The shear is 8 nu / 3, against the rotation."""
    table = skewflow.run(ring(cells, turns)).table("surface_statistics/inner.csv")
    assert table["y_plus"] == pytest.approx([np.sqrt(0.8 / 3) * 10 / 48], rel=0.01)
    torque = table["x"] * table["shear_y"] - table["y"] * table["shear_x"]
    assert torque == pytest.approx([-0.8 / 3 if turns < 1 else 0], abs=0.003)


def test_a_colon_in_a_surface_name_still_opens(skewflow):
    case = heated_box(time={"end": 0.04, "dt": 0.02}, statistics={}, output={"surfaces": ["a:b", "a_b"]})
    case["boundaries"] = dict(zip(["a:b", "a_b", "rest"], case["boundaries"].values()))
    folder = skewflow.run(case).folder
    for name, faces in (("a:b", 45), ("a_b", 35)):
        ((piece,),) = read_with_vtk(folder / f"surface_statistics/{name}.xdmf").values()
        assert piece["y_plus"].shape == (faces,)


def test_mean_loads_and_their_errors(skewflow):
    """A flow rate of 1 + t over 0.2 < t < 1: the batches' means lie on a line."""
    case = {
        "grid": {"cells": [4, 4], "periodic": ["j"]},
        "physics": {"reynolds": 1},
        "boundaries": {
            "in": {"faces": ["imin"], "type": "inflow", "velocity": ["1 + t", 0]},
            "out": {"faces": ["imax"], "type": "outflow"},
        },
        "time": {"end": 0.3, "dt": 0.3 / 14},
        "statistics": {"start": 0.2},
    }
    early = skewflow.run(case).summary["boundaries"]["out"]
    assert early["mean"]["flow_rate"] == pytest.approx(1.25) and early["sampling_error"]["flow_rate"] is None
    summary = skewflow.run(case, "--restart", settings={"time.end": 1}).summary
    outlet, batches = summary["boundaries"]["out"], 0.05 * (np.arange(16) - 7.5)
    assert summary["statistics_start"] == 0.2 and outlet["mean"]["flow_rate"] == pytest.approx(1.6)
    assert outlet["sampling_error"]["flow_rate"] == pytest.approx(batches.std(ddof=1) / 4)
    assert outlet["batch_correlation"]["flow_rate"] == pytest.approx(batches[1:] @ batches[:-1] / (batches @ batches))


@pytest.mark.parametrize("ranks", [1, 3])
def test_spectra_are_those_of_the_snapshots(skewflow, ranks):
    spectra = {"x": {"along": "i", "every_steps": 2}, "z": {"along": "k", "i": 3, "j": [9, 2], "every_steps": 2}}
    case = channel(statistics={"start": 0.1, "average": ["i", "k"], "spectra": spectra}, output={"fields_every": 0.06})
    results = skewflow.run(case, settings={"grid.cells": "[8, 10, 5]"}, ranks=ranks)
    velocity, p, temperature = (
        np.array([results.field(name, 1, n) for n in range(2, 11)]) for name in ("velocity", "pressure", "temperature")
    )
    fields = dict(zip("uvw", np.moveaxis(velocity, -1, 0)), p=p, T=temperature)
    lines = {
        "x": lambda q: q.transpose(2, 0, 1, 3).reshape(10, -1, 8),
        "z": lambda q: q[:, :, [1, 8], 2].transpose(2, 0, 1),
    }
    for name, shares, length in (("x", [1, 2, 2, 2, 1], 2), ("z", [1, 2, 2], 1)):
        table = results.table(f"spectra/{name}.csv")
        rows = {key: lines[name](values) for key, values in fields.items()}
        modes = {key: np.fft.rfft(q - q.mean((1, 2), keepdims=True), norm="forward") for key, q in rows.items()}
        for a, b in ("uu", "vv", "ww", "pp", "TT", "uv"):
            expected = (modes[a] * modes[b].conj()).real.mean(1) * shares
            np.testing.assert_allclose(table[a + b], expected.ravel(), atol=1e-13)
        np.testing.assert_allclose(table["uu"].reshape(len(rows["u"]), -1).sum(1), rows["u"].var((1, 2)), atol=1e-13)
        np.testing.assert_allclose(table["wavenumber"], 2 * np.pi * table["mode"] / length)
        np.testing.assert_allclose(table["y"], results.centres()[0, table["j"].astype(int) - 1, 0, 1])
    assert list(table["j"]) == [2, 2, 2, 9, 9, 9]


def test_a_sector_is_averaged_in_cylindrical_components(skewflow):
    """Couette flow has no fluctuation round its axis."""
    statistics = {"start": 0.5, "average": ["j"], "budget": True, "spectra": {"round": {"along": "j"}}}
    results = skewflow.run({**ring([12, 8], 0.25), "statistics": statistics, "scheme": CONVERGED})
    spectrum, budget = results.table("spectra/round.csv"), results.table("budget.csv")
    assert abs(spectrum["vv"][spectrum["mode"] > 0]).max() < 1e-20
    assert max(abs(budget[name]).max() for name in ("energy", *TERMS)) < 1e-4


@pytest.mark.parametrize(
    ("spectrum", "settings", "message"),
    [
        ({"along": "j"}, {}, "not periodic"),
        ({"along": "i"}, {"grid.x": "2*xi + 0.1*sin(2*pi*xi)"}, "evenly spaced"),
        ({"along": "i", "j": [2, 11]}, {}, "j is 11, but block 1 has only 10"),
        ({"along": "i", "i": 2}, {}, "all cells along its direction"),
        ({"along": "i", "block": 2}, {}, "there is no block 2"),
        ({"j": 2}, {}, "a periodic direction"),
    ],
)
def test_a_bad_spectrum_is_refused(skewflow, spectrum, settings, message):
    results = skewflow.run(channel(statistics={"spectra": {"a": spectrum}}), settings=settings, status=2)
    assert message in results.process.stderr and not results.folder.exists()


def test_the_budget_of_a_decaying_vortex(skewflow):
    """About a mean of zero, k = exp(-4 nu a^2 t) / 4 with a = 2 pi, and dissipation alone removes it."""
    case = vortex(statistics={"average": ["i", "j"], "budget": True}, time={"end": 0.2, "dt": 0.01}, scheme=CONVERGED)
    budget = skewflow.run(case, settings={"grid.cells": "[48, 48]"}).table("budget.csv")
    rate = 0.04 * (2 * np.pi) ** 2
    change = (np.exp(-0.2 * rate) - 1) / 4 / 0.2
    assert budget["energy"] == pytest.approx([-change / rate], rel=0.005)
    for name in ("dissipation", "sum", "change"):
        assert budget[name] == pytest.approx([change], rel=0.005)
    assert max(abs(budget[name][0]) for name in ("production", "forcing", *TRANSPORTS)) < 1e-12


def test_production_and_advection_of_a_sheared_wave(skewflow):
    """Over one short step the terms are those of the initial field: U = sin y, V = 1/2, and a wave on them."""
    wave = ["0.1*cos(x + y)*(2 + sin(y)) + 0.1*sin(x + y)*cos(y)", "-0.1*cos(x + y)*(2 + sin(y))"]
    case = {
        "grid": {"cells": [64, 64], "x": "2*pi*xi", "y": "2*pi*eta", "periodic": ["i", "j"]},
        "physics": {"reynolds": 10},
        "initial": {"velocity": [f"sin(y) + {wave[0]}", f"0.5 + {wave[1]}"]},
        "time": {"end": 1e-4, "dt": 1e-4},
        "statistics": {"average": ["i"], "budget": True},
    }
    budget = skewflow.run(case).table("budget.csv")
    sine, cosine = np.sin(budget["y"]), np.cos(budget["y"])
    expected = {
        "energy": 0.0025 * (2 * (2 + sine) ** 2 + cosine**2),
        "production": 0.005 * (2 + sine) ** 2 * cosine,
        "advection": -0.5 * 0.0025 * (8 + 2 * sine) * cosine,
        "viscous_diffusion": 0.1 * 0.0025 * (2 * cosine**2 - 2 * sine**2 - 8 * sine),
    }
    for name, values in expected.items():
        np.testing.assert_allclose(budget[name], values, atol=0.02 * abs(values).max(), err_msg=name)


@pytest.mark.parametrize("average", ["[]", "[i, k]"])
@pytest.mark.parametrize("warp", [0, 0.05])
def test_the_budget_closes_in_every_cell(skewflow, average, warp):
    settings = {"statistics.average": average, "statistics.spectra": "null"}
    settings["grid.y"] = f"eta + {warp}*sin(2*pi*xi)*sin(2*pi*zeta)*sin(pi*eta)"
    results = skewflow.run(channel(scheme=CONVERGED), settings=settings)
    ((budget,),) = read_with_vtk(results.folder / "budget.xdmf").values()
    assert all(abs(budget[name]).max() > 1e-4 for name in TERMS if name != "advection")
    np.testing.assert_allclose(sum(budget[name] for name in TERMS), budget["sum"], atol=1e-12)
    np.testing.assert_allclose(budget["sum"], budget["change"], atol=1e-9)


def test_transports_only_move_energy_between_fixed_walls(skewflow):
    case = channel(scheme={**CONVERGED, "wall_pressure": "mirrored"})
    results = skewflow.run(case, settings={"boundaries.floor.velocity": "[0.5, 0, 0]"})
    budget, heights = results.table("budget.csv"), np.diff(results.nodes()[0, :, 0, 1])
    for name in TRANSPORTS[:3]:
        assert abs(heights @ budget[name]) < 1e-9 * (heights @ abs(budget[name])), name
    assert (budget["dissipation"] < 0).all() and heights @ budget["subgrid"] < 0


def test_a_swinging_wall_dissipates_what_it_puts_in(skewflow):
    """Its mean speed over whole periods is zero, whatever its speed at the end."""
    case = {
        "grid": {"cells": [2, 48], "periodic": ["i"]},
        "physics": {"reynolds": 5},
        "boundaries": {"floor": {"faces": ["jmin"], "velocity": ["sin(2*pi*t)", 0]}, "roof": {"faces": ["jmax"]}},
        "time": {"end": 4.25, "dt": 0.01},
        "statistics": {"start": 3.25, "average": ["i"], "budget": True},
    }
    budget = skewflow.run(case).table("budget.csv")
    stokes_layer = -np.pi * np.exp(-2 * np.sqrt(5 * np.pi) * budget["y"])
    np.testing.assert_allclose(budget["dissipation"][1:12], stokes_layer[1:12], rtol=0.03)
    assert budget["dissipation"][0] == pytest.approx(stokes_layer[0], rel=0.1)


@pytest.mark.parametrize("average", ["[i, k]", "[i, j, k]"])
def test_what_varies_along_an_averaged_direction_is_a_fluctuation(skewflow, average):
    """A floor that slides to and fro along its length has no mean, so all dissipation is that of fluctuations."""
    case = channel(physics={"reynolds": 1}, initial={}, statistics={"start": 0.3, "budget": True}, scheme=CONVERGED)
    case["boundaries"] = {"floor": {"faces": ["jmin"], "velocity": [0, 0, "sin(pi*x)"]}, "roof": {"faces": ["jmax"]}}
    results = skewflow.run(case, settings={"statistics.average": average}, ranks=2)
    heights = np.diff(results.nodes()[0, :, 0, 1])
    dissipation = (heights * results.table("budget.csv")["dissipation"]).sum()
    assert -dissipation == pytest.approx(results.history["viscous_dissipation"][11:].mean(), rel=1e-8)


@pytest.mark.parametrize("interpolation", ["pressure-difference", "conservative"])
def test_statistics_leave_the_flow_as_it_is(skewflow, interpolation):
    case = channel(scheme={"interpolation": interpolation})
    plain = skewflow.run(case, settings={"statistics": "null"}, output="plain")
    assert contents(skewflow.run(case).folder)["history.csv"] == contents(plain.folder)["history.csv"]


@pytest.mark.parametrize(("stop", "ranks"), [(0.03, 1), (0.09, 1), (0.3, 1), (0.3, 3)])
def test_all_of_it_survives_a_restart_exactly(skewflow, stop, ranks):
    case = channel()
    case["output"]["fields_every"] = stop
    whole = skewflow.run(case, output="whole", ranks=ranks)
    skewflow.run(case, settings={"time.end": stop}, ranks=ranks)
    resumed = skewflow.run(case, "--restart", ranks=ranks)
    assert {"budget.csv", "spectra/along.csv", "surface_statistics/roof.h5"} <= set(contents(whole.folder))
    assert_identical(resumed, whole)
    assert resumed.summary["boundaries"] == whole.summary["boundaries"] and "begin" not in resumed.process.stderr


def test_a_restart_on_other_ranks_goes_on(skewflow):
    case = channel(scheme=CONVERGED)
    case["output"]["fields_every"] = 0.3
    whole = skewflow.run(case, output="whole")
    skewflow.run(case, settings={"time.end": 0.3}, ranks=3)
    assert_agree(skewflow.run(case, "--restart", ranks=2), whole, 1e-8)


def test_moving_the_start_begins_all_of_it_anew(skewflow):
    case = channel()
    case["output"]["fields_every"] = 0.3
    whole = skewflow.run(case, settings={"statistics.start": 0.3}, output="whole")
    skewflow.run(case, settings={"time.end": 0.3})
    assert_agree(skewflow.run(case, "--restart", settings={"statistics.start": 0.3}), whole, 1e-12)


def test_what_a_checkpoint_lacks_begins_at_the_restart(skewflow):
    case = channel()
    late = skewflow.run(case, settings={"statistics.start": 0.3}, output="late")
    skewflow.run({**case, "statistics": {"start": 0.1}, "output": {}}, settings={"time.end": 0.3})
    resumed = skewflow.run(case, "--restart")
    for what in ("means on 'floor' begin", "means of the budget begin", "spectrum begins"):
        assert f"{what} at t = 0.3" in resumed.process.stderr
        assert any(what in text for text in resumed.summary["warnings"])
    for table, column in (("budget.csv", "production"), ("spectra/along.csv", "uu")):
        np.testing.assert_allclose(resumed.table(table)[column], late.table(table)[column], atol=1e-12)


def test_a_released_checkpoint_gains_the_new_statistics(skewflow):
    shutil.copytree(RELEASED, skewflow.folder / "out")
    settings = {"time.end": 0.4, "statistics.budget": "true", "statistics.average": "[]"}
    results = skewflow.run(RELEASED / "case.yaml", "--restart", settings=settings)
    assert results.table("surface_statistics/walls.csv")["y_plus"].min() > 0
    assert arrays(results.folder / "budget.h5")["block_1/dissipation"].sum() < 0
    assert "means on 'walls' begin at t = 0.2" in results.process.stderr
