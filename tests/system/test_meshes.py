"""Meshes that Gmsh and blockMesh make."""

import os
import shutil
import subprocess

import numpy as np
import pytest

SQUARE = """
Point(1) = {0, 0, 0}; Point(2) = {2, 0, 0}; Point(3) = {2, 1, 0}; Point(4) = {0, 1, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 3}; Line(4) = {1, 4};
Curve Loop(1) = {1, 2, -3, -4}; Plane Surface(1) = {1};
"""
STRUCTURED = "Transfinite Curve{1, 3} = 5; Transfinite Curve{2, 4} = 9; Transfinite Surface{1}; Recombine Surface{1};\n"
CHANNEL = f"""{SQUARE}{STRUCTURED}
side[] = Extrude {{0, 0, 1}} {{ Surface{{1}}; Layers{{2}}; Recombine; }};
Physical Surface("inlet") = {{side[5]}}; Physical Surface("outlet") = {{side[3]}};
Physical Surface("no slip") = {{side[2], side[4]}}; Physical Surface(7) = {{1, side[0]}};
Physical Volume("fluid") = {{side[1]}}; Physical Volume("again") = {{side[1]}};
"""
NAMED = """Physical Curve("inlet") = {4}; Physical Curve("outlet") = {2}; Physical Curve("walls") = {1, 3};
Physical Surface("fluid") = {1};
"""
FORMATS = [["-format", name, *binary] for name in ("msh22", "msh41") for binary in ([], ["-bin"])]


def tool(skewflow, *command):
    if not shutil.which(command[0]):
        pytest.skip(f"needs {command[0]}")
    environment = {"WM_PROJECT_DIR": "/usr/share/openfoam", **os.environ, "PWD": str(skewflow.folder)}
    subprocess.run(command, cwd=skewflow.folder, env=environment, check=True, capture_output=True)


def gmsh(skewflow, geometry, *flags):
    tool(skewflow, "gmsh", skewflow.write(geometry, "mesh.geo"), "-3", "-o", "mesh.msh", *flags)
    return {"file": "mesh.msh"}


def block_mesh(skewflow, vertices, blocks, patches, control="", edges=""):
    (skewflow.folder / "system").mkdir(exist_ok=True)
    header = "FoamFile {version 2.0; format ascii; class dictionary; object dictionary;}\n"
    skewflow.write(f"{header}deltaT 1; writeInterval 1; writePrecision 16; {control}", "system/controlDict")
    points = " ".join("({} {} {})".format(*vertex) for vertex in vertices)
    text = f"{header}vertices ({points}); blocks ({blocks}); edges ({edges}); boundary ({patches});"
    skewflow.write(text, "system/blockMeshDict")
    tool(skewflow, "blockMesh")
    return {"file": "."}


def patch(name, kind, *faces, partner=None):
    more = f"neighbourPatch {partner};" if partner else ""
    return f"{name} {{type {kind}; {more} faces ({' '.join(f'({face})' for face in faces)});}}\n"


BOX = [(x, y, z) for z in (0, 1) for x, y in ((0, 0), (2, 0), (2, 1), (0, 1))]
ENDS = patch("inlet", "patch", "0 4 7 3") + patch("outlet", "patch", "1 2 6 5")
WALLS = patch("walls", "wall", "0 1 5 4", "3 7 6 2")


def hexahedra(*cells):
    return "hex (0 1 2 3 4 5 6 7) ({} {} {}) simpleGrading (1 1 1)".format(*cells)


def poiseuille(grid, inlet="inlet", outlet="outlet", walls="walls", sides=None):
    velocity = ["6*y*(1 - y)", 0] + ([0] if sides else [])
    boundaries = {
        "in": {"faces": inlet, "type": "inflow", "velocity": velocity},
        "out": {"faces": outlet, "type": "outflow"},
        "walls": {"faces": walls},
    }
    boundaries |= {"sides": {"faces": sides, "type": "slip"}} if sides else {}
    time = {"steady": True}
    return {"grid": grid, "physics": {"reynolds": 10}, "boundaries": boundaries, "time": time}


def assert_as_from_formulas(skewflow, case, **options):
    sides = ["kmin", "kmax"] if "sides" in case["boundaries"] else None
    grid = {"cells": [4, 8, 2] if sides else [4, 8], "x": "2*xi"}
    expected = skewflow.run(poiseuille(grid, "imin", "imax", ["jmin", "jmax"], sides), output="formulas")
    np.testing.assert_allclose(skewflow.run(case, **options).field("velocity"), expected.field("velocity"), atol=1e-6)


@pytest.mark.parametrize("flags", [*FORMATS, ["-order", "2"], ["-save_parametric"]], ids=" ".join)
def test_every_form_of_a_gmsh_file(skewflow, flags):
    assert_as_from_formulas(skewflow, poiseuille(gmsh(skewflow, CHANNEL, *flags), walls="no slip", sides=7))


def test_gmshs_plot3d_export(skewflow):
    geometry = SQUARE + STRUCTURED + "Extrude {0, 0, 1} { Surface{1}; }\n"
    geometry += "Transfinite Curve{:} = 3; Transfinite Surface{:}; Recombine Surface{:}; Transfinite Volume{1};\n"
    grid = gmsh(skewflow, geometry, "-format", "p3d")
    case = poiseuille(grid, "imin", "imax", ["jmin", "jmax"], ["kmin", "kmax"])
    assert "Grid: 3D, 8 cells" in skewflow("check", skewflow.write(case)).stdout


@pytest.mark.parametrize("flags", FORMATS, ids=" ".join)
def test_gmshs_periodic_sides_are_joins(skewflow, flags):
    periodic = "Periodic Curve{2} = {4} Translate{2, 0, 0};\n"
    grid = gmsh(skewflow, SQUARE + STRUCTURED + periodic + NAMED, *flags)
    physics = {"reynolds": 1, "pressure_gradient": [-1, 0]}
    run = skewflow.run({"grid": grid, "physics": physics, "boundaries": {"walls": {}}, "time": {"steady": True}})
    assert run.summary["boundaries"]["walls"]["force"][0] == pytest.approx(2)
    assert_as_from_formulas(skewflow, poiseuille(grid), output="named")


def test_unstructured_quadrilaterals_conduct_a_linear_field(skewflow):
    free = "MeshSize{:} = 0.3; MeshSize{1} = 0.05; Mesh.SubdivisionAlgorithm = 1;\n"
    walls = {"faces": ["inlet", "outlet", "walls"], "temperature": "x - y"}
    case = {"grid": gmsh(skewflow, SQUARE + free + NAMED), "physics": {"reynolds": 1, "prandtl": 1}}
    case |= {"boundaries": {"all": walls}, "time": {"steady": True, "tolerance": 1e-11}}
    run = skewflow.run(case, ranks=2)
    for block in range(1, 50):
        np.testing.assert_allclose(run.field("temperature", block), run.centres(block) @ [1, -1, 0], atol=1e-8)


@pytest.mark.parametrize(
    ("geometry", "message"),
    [
        (SQUARE + "Transfinite Curve{:} = 3; Transfinite Surface{1};", "has 8 triangles. The first is at ("),
        (CHANNEL.replace("Recombine Surface{1};", ""), "has 128 prisms"),
        (SQUARE + STRUCTURED + 'Physical Curve("walls") = {1};', "give the fluid a physical group"),
    ],
)
def test_other_cells_are_refused_with_their_count(skewflow, geometry, message):
    case = poiseuille(gmsh(skewflow, geometry + "\n", "-format", "msh22"))
    assert message in skewflow.run(case, status=2).process.stderr


@pytest.mark.parametrize("control", ["", "writeFormat binary;", "writeCompression on;"])
def test_every_form_of_a_poly_mesh(skewflow, control):
    sides = patch("sides", "symmetry", "0 3 2 1", "4 5 6 7")
    case = poiseuille(block_mesh(skewflow, BOX, hexahedra(4, 8, 2), ENDS + WALLS + sides, control), sides="sides")
    assert_as_from_formulas(skewflow, case, settings={"grid.file": "constant/polyMesh"}, ranks=2)
    for path in (skewflow.folder / "constant/polyMesh").iterdir():
        whole = path.read_bytes()
        path.write_bytes(whole[: len(whole) - min(len(whole) // 2, 150)])
        assert f"{path.name}: " in skewflow.run(case, status=2, output="cut").process.stderr
        path.write_bytes(whole)


@pytest.mark.parametrize("flags", FORMATS, ids=" ".join)
def test_a_truncated_gmsh_file_is_refused(skewflow, flags):
    case = poiseuille(gmsh(skewflow, CHANNEL, *flags))
    os.truncate(skewflow.folder / "mesh.msh", 3000)
    assert "truncated" in skewflow.run(case, status=2).process.stderr


@pytest.mark.parametrize("plane", [(0, 1, 2), (2, 0, 1)], ids=["xy", "yz"])
def test_empty_patches_make_a_mesh_2d(skewflow, plane):
    vertices = [[vertex[axis] for axis in plane] for vertex in BOX]
    assert_as_from_formulas(skewflow, poiseuille(block_mesh(skewflow, vertices, hexahedra(4, 8, 1), ENDS + WALLS)))


def test_cyclic_patches_of_a_sector_are_joins(skewflow):
    corners = ((1, 0), (2, 0), (0, 2), (0, 1))
    arcs = " ".join(
        f"arc {a + 4 * z} {b + 4 * z} ({0.6 * r} {0.8 * r} {z})" for z in (0, 1) for a, b, r in ((0, 3, 1), (1, 2, 2))
    )
    cyclic = patch("one", "cyclic", "0 1 5 4", partner="two") + patch("two", "cyclic", "3 7 6 2", partner="one")
    vertices = [(x, y, z) for z in (0, 1) for x, y in corners]
    grid = block_mesh(skewflow, vertices, hexahedra(16, 32, 1), ENDS + cyclic, edges=arcs)
    case = {"grid": grid, "physics": {"reynolds": 10}, "time": {"steady": True}}
    unnamed = skewflow.run(case | {"boundaries": {"inlet": {}}}, status=2).process.stderr
    assert "('outlet' in the file)" in unnamed
    run = skewflow.run(case | {"boundaries": {"inlet": {"velocity": ["-y", "x"]}, "outlet": {}}})
    assert run.summary["boundaries"]["inlet"]["moment"][2] == pytest.approx(-2 * np.pi / 15, rel=0.003)


def test_a_collapsed_block_is_refused_for_its_prisms(skewflow):
    wedge = [(0, 0, 0), (1, -0.1, 0), (1, 0.1, 0), (0, 0, 1), (1, -0.1, 1), (1, 0.1, 1)]
    grid = block_mesh(skewflow, wedge, "hex (0 1 2 0 3 4 5 3) (4 1 3) simpleGrading (1 1 1)", "")
    assert "has 3 prisms" in skewflow.run(poiseuille(grid), status=2).process.stderr
