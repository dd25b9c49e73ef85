"""Axes, walls without thickness, sectors, and edges where the grid is irregular."""

import h5py
import numpy as np
import pytest

SIDES = ["imin", "imax", "jmin", "jmax"]
STEADY = {"steady": True}


def disc(n, **more):
    grid = {"cells": [n, 2 * n], "x": "xi*cos(2*pi*eta)", "y": "xi*sin(2*pi*eta)"}
    return {"grid": grid, "physics": {"reynolds": 10}, "time": STEADY, **more}


def test_flow_across_an_axis_is_of_second_order(skewflow):
    flow = ["1 - exp(l*x)*cos(2*y + 0.4)", "l/2*exp(l*x)*sin(2*y + 0.4)"]  # Kovasznay's
    rim = {"faces": "imax", "type": "inflow", "velocity": flow}
    more = {"constants": {"l": "5 - sqrt(29)"}, "boundaries": {"rim": rim}, "exact": {"velocity": flow}}
    runs = [skewflow.run(disc(n, **more), output=f"on_{n}") for n in (16, 32)]
    coarse, fine = (run.summary["errors"]["velocity_rms"] for run in runs)
    assert np.log2(coarse / fine) > 1.8
    assert runs[1].summary["warnings"] == []


@pytest.mark.parametrize("kind", ["slip", "wall", None])
def test_an_axis_needs_no_name_and_carries_no_load(skewflow, kind):
    boundaries = {"rim": {"faces": "imax", "velocity": ["-y", "x"], "temperature": "x"}}
    boundaries |= {"axis": {"faces": "imin", "type": kind}} if kind else {}
    case = disc(8, boundaries=boundaries, output={"samples": {"axis": {"at": [[0, 0], [0.01, 0]]}}})
    case["physics"]["prandtl"] = 1e-9
    assert "cases/pipe.yaml" in skewflow("check", skewflow.write(case)).stderr
    run = skewflow.run(case, ranks=1 if kind else 3)
    assert run.summary["kinetic_energy"] == pytest.approx(0.25, rel=0.05)
    np.testing.assert_allclose(run.table("samples/axis.csv")["T"], [0, 0.01], atol=1e-3)
    if kind:
        assert run.summary["boundaries"]["axis"]["force"] == [0, 0, 0]


def test_a_triangle_is_the_limit_of_one_without_its_tip(skewflow):
    def energy(height):
        grid = {"cells": [12, 12], "x": f"(xi - 0.5)*(1 - {height}*eta)", "y": f"-{height}*eta"}
        walls = {"lid": {"faces": "jmin", "velocity": [1, 0]}, "walls": {"faces": ["imin", "imax", "jmax"]}}
        case = {"grid": grid, "physics": {"reynolds": 10}, "boundaries": walls, "time": STEADY}
        return skewflow.run(case, "--overwrite").summary["kinetic_energy"]

    assert energy(1) == pytest.approx(energy(0.99999), rel=1e-4)


def test_each_side_of_a_thin_plate_has_its_loads_and_its_temperature(skewflow):
    run = skewflow.run("""
grid: {blocks: [{cells: [4, 16], y: eta - 1}, {cells: [4, 16]}], periodic: [i]}
physics: {reynolds: 10, pressure_gradient: [-0.8, 0], prandtl: 1}
boundaries:
  below: {faces: 1/jmax, temperature: 1}
  above: {faces: 2/jmin, heat_flux: 3}
  walls: {faces: [jmin, jmax], temperature: 0}
time: {steady: true}""")
    for name, heat in (("below", 1), ("above", 3)):
        assert run.summary["boundaries"][name]["force"][0] == pytest.approx(0.4, rel=1e-6)
        assert run.summary["boundaries"][name]["heat_flow"] == pytest.approx(heat, rel=1e-6)


@pytest.mark.parametrize("thickness", [0, 0.1])
def test_a_side_that_is_periodic_in_part_gives_what_three_blocks_give(skewflow, thickness):
    def block(start, length):
        x = f"({start} + {length}*xi)"
        return {"cells": [8 * length, 8], "x": x, "y": f"eta + (1 - 2*eta)*2*{thickness}*max(0, {x}*(1 - {x}))"}

    def force(grid, blade, **options):
        ends = {"inlet": {"faces": "imin", "type": "inflow", "velocity": [1, 0.3]}}
        ends["outlet"] = {"faces": "imax", "type": "outflow"}
        case = {"grid": grid | {"periodic": ["j"]}, "physics": {"reynolds": 50}, "time": STEADY}
        run = skewflow.run(case | {"boundaries": ends | {"blade": blade}}, "--overwrite", **options)
        return run.summary["boundaries"]["blade"]["force"]

    three = force({"blocks": [block(-1, 1), block(0, 1), block(1, 2)]}, {"faces": ["2/jmin", "2/jmax"]})
    one = force(block(-1, 4), {"faces": ["jmin", "jmax"], "where": "x > 0 and x < 1"}, ranks=3)
    assert one == pytest.approx(three, rel=1e-6)
    assert one[1] > 0.1


def ring(sectors, cells, time, inner=1):
    """Round the x axis, with a flow of six lobes. One sector is the whole ring."""
    radius, angle = f"({inner} + xi)", f"(2*pi/{sectors}*eta + 0.1*xi^2)"
    swirl = "(1 + 0.3*cos(6*atan2(z, y)))"
    return {
        "grid": {
            "cells": [6, cells // sectors, 3],
            **{"x": "zeta", "y": f"{radius}*cos{angle}", "z": f"{radius}*sin{angle}", "periodic": ["j", "k"]},
        },
        "physics": {"reynolds": 30, "prandtl": 1, "pressure_gradient": [-0.1, 0, 0]},
        "boundaries": {"rim": {"faces": "imax", "velocity": [0, f"-z*{swirl}", f"y*{swirl}"], "temperature": swirl}}
        | ({"core": {"faces": "imin", "type": "slip"}} if inner else {}),
        "time": time,
        "output": {"samples": {"seam": {"at": [[0.5, inner + 0.7, 0.11]]}}, "extra_fields": ["vorticity"]},
    }


@pytest.mark.parametrize(("sectors", "inner", "ranks"), [(6, 1, 1), (2, 1, 3), (3, 0, 2)])
@pytest.mark.parametrize("steady", [True, False])
def test_a_sector_gives_the_answer_of_the_whole_ring(skewflow, sectors, inner, ranks, steady):
    time = STEADY if steady else {"end": 0.2, "dt": 0.04}
    settings = {} if steady else {"scheme.outer_tolerance": 1e-10, "physics.les": "wale"}
    whole = skewflow.run(ring(1, 36, time, inner), output="whole", settings=settings)
    part = skewflow.run(ring(sectors, 36, time, inner), output="part", settings=settings, ranks=ranks)
    for name in ("velocity", "pressure", "temperature", "vorticity"):
        np.testing.assert_allclose(part.field(name), whole.field(name)[:, : 36 // sectors], atol=1e-5, err_msg=name)
    for name, values in whole.table("samples/seam.csv").items():
        np.testing.assert_allclose(part.table("samples/seam.csv")[name], values, atol=1e-5, err_msg=name)


def couette(cells, **more):
    grid = {"cells": [16, cells], "x": f"(1 + xi)*cos({cells}*eta/20)", "y": f"(1 + xi)*sin({cells}*eta/20)"}
    walls = {"inner": {"faces": "imin", "velocity": ["-y", "x"]}, "outer": {"faces": "imax"}}
    return {"grid": grid | {"periodic": ["j"]}, "physics": {"reynolds": 10}, "boundaries": walls, **more}


def test_a_sector_of_one_cell_is_an_axisymmetric_flow(skewflow):
    one, many = (skewflow.run(couette(cells, time=STEADY), output=f"of_{cells}") for cells in (1, 9))
    np.testing.assert_allclose(one.field("velocity")[0], many.field("velocity")[0], atol=1e-6)


def test_statistics_round_a_sector_turn_with_it(skewflow):
    def run(directions):
        statistics = {"start": 0.1, "average": directions}
        case = couette(20, time={"end": 0.5}, statistics=statistics, scheme={"outer_tolerance": 1e-10})
        return skewflow.run(case, output=f"along_{len(directions)}")

    # The flow is the same at every angle, so the average changes nothing.
    with h5py.File(run([]).folder / "statistics.h5") as plain, h5py.File(run(["j"]).folder / "statistics.h5") as turned:
        for name in ("mean_velocity", "uu", "uv", "vv"):
            assert np.abs(plain["block_1"][name]).max() > 1e-3
            np.testing.assert_allclose(turned["block_1"][name], plain["block_1"][name], atol=1e-8)
        first_row = plain["block_1/mean_velocity"][0]
    profile = skewflow.results("along_1").table("statistics.csv")
    np.testing.assert_allclose(profile["u"], first_row[:, 0], atol=1e-8)
    np.testing.assert_allclose(profile["y"], skewflow.results("along_1").centres()[0, :, 1], atol=1e-12)


def test_a_sector_refuses_gravity_across_its_axis(skewflow):
    settings = {"physics.prandtl": 1, "physics.rayleigh": 10}
    assert "along its axis" in skewflow.run(couette(4, time=STEADY), settings=settings, status=2).process.stderr


def fan(arms, blocks, cells=4, three_d=False):
    """Rhombi round the origin, with bent grid lines. With fewer blocks than arms the origin is a re-entrant corner."""
    result = []
    for n in range(blocks):
        x, y = (f"(xi*{f}({n}*2*pi/{arms}) + eta*{f}({n + 1}*2*pi/{arms}))" for f in ("cos", "sin"))
        block = {"cells": [cells, cells], "x": f"{x} + 0.1*sin({y})", "y": f"{y} + 0.1*{x}^2"}
        result.append(block | ({"cells": [cells, cells, 3], "z": f"zeta + 0.2*{x}"} if three_d else {}))
    return {"blocks": result}


@pytest.mark.parametrize(
    ("grid", "ranks"),
    [(fan(5, 5), 1), (fan(6, 6, 1), 2), (fan(3, 3), 1), (fan(4, 3), 4), (fan(5, 4), 1), (fan(5, 5, 2, True), 3)],
    ids=["five", "six cells", "three", "corner", "corner of four", "five in 3D"],
)
def test_a_linear_field_is_exact_at_irregular_edges(skewflow, grid, ranks):
    three_d = "z" in grid["blocks"][0]
    sides = {"faces": SIDES + ["kmin", "kmax"] * three_d, "temperature": "x - 3*y + z"}
    case = {"grid": grid, "physics": {"reynolds": 1, "prandtl": 1}, "time": {"steady": True, "tolerance": 1e-11}}
    run = skewflow.run(case | {"boundaries": {"all": sides}}, ranks=ranks)
    for block in range(1, len(grid["blocks"]) + 1):
        exact = run.centres(block) @ np.array([1, -3, 1])
        np.testing.assert_allclose(run.field("temperature", block).ravel(), exact.ravel(), atol=1e-8)


def test_a_table_shapes_a_wall_and_an_inflow(skewflow):
    (skewflow.folder / "points.csv").write_text("s;wall;speed\r\n0;0;0\r\n0,5;0,25;1\r\n1;0;0\r\n")
    case = """
definitions:
  floor: {table: points.csv}
  profile: {table: points.csv, columns: [s, speed], interpolation: cubic}
grid: {cells: [8, 16], y: eta + (1 - eta)*floor(xi)}
physics: {reynolds: 10}
boundaries:
  inlet: {faces: imin, type: inflow, velocity: [profile(y)*(1 + t), 0]}
  outlet: {faces: imax, type: outflow}
  walls: {faces: [jmin, jmax]}
time: {end: 0.5}"""
    assert "Rename the table" in skewflow.run(case, status=2).process.stderr
    run = skewflow.run(case.replace("floor", "bump"))
    np.testing.assert_allclose(run.nodes()[..., 0, :, 1].ravel(), 0.25 - np.abs(np.linspace(-0.25, 0.25, 9)))
    assert run.summary["boundaries"]["outlet"]["flow_rate"] == pytest.approx(1, rel=3e-3)
