"""Grids as the program sees them: `check`, grid files and samples, on one rank and on several."""

import ctypes
import ctypes.util
import itertools

import h5py
import numpy as np
import pytest

SIDES = ["imin", "imax", "jmin", "jmax"]


def case_with(grid, faces=SIDES, **more):
    case = {"grid": grid, "physics": {"reynolds": 100}, "time": {"end": 0.02, "dt": 0.01}}
    return {**case, "boundaries": {"walls": {"faces": faces, "type": "wall"}}, **more}


def butterfly(n=6):
    radial, across = "0.4*(1 - xi) + xi*cos(pi/2*(eta - 0.5))", "(1 - xi)*(0.8*eta - 0.4) + xi*sin(pi/2*(eta - 0.5))"
    shapes = [("0.8*xi - 0.4", "0.8*eta - 0.4"), (radial, across), (f"-({radial})", across)]
    shapes += [(across, radial), (across, f"-({radial})")]
    return {"blocks": [{"cells": [n, n], "x": x, "y": y} for x, y in shapes]}


def warped_nodes(cells=(9, 7, 6)):
    """Indexed by coordinate, k, j, i."""
    z, y, x = np.meshgrid(*(np.linspace(0, 1, n + 1) for n in reversed(cells)), indexing="ij")
    bump = 0.05 * np.sin(np.pi * x) * np.sin(2 * np.pi * y) * np.sin(np.pi * z)
    return np.array([x + bump, y - bump, z + bump])


def write_plot3d(path, nodes):
    numbers = [1, *reversed(nodes.shape[1:]), *nodes.ravel().tolist()]
    path.write_text("\n".join(map(repr, numbers)))


def write_cgns(path, nodes):
    """Through libcgns, in its HDF5 form."""
    library = ctypes.CDLL(ctypes.util.find_library("cgns"))
    write, hdf5, structured, real_double = 1, 2, 2, 4
    file, base, zone, index = (ctypes.c_int() for _ in range(4))
    counts = np.array(nodes.shape[:0:-1])
    assert library.cg_set_file_type(hdf5) == 0
    assert library.cg_open(bytes(path), write, ctypes.byref(file)) == 0
    assert library.cg_precision(file, ctypes.byref(index)) == 0
    sizes = np.concatenate([counts, counts - 1, 0 * counts]).astype(f"int{index.value}")
    assert library.cg_base_write(file, b"Base", 3, 3, ctypes.byref(base)) == 0
    assert library.cg_zone_write(file, base, b"Zone", sizes.ctypes, structured, ctypes.byref(zone)) == 0
    for axis, values in zip("XYZ", nodes):
        name = f"Coordinate{axis}".encode()
        assert library.cg_coord_write(file, base, zone, real_double, name, values.ctypes, ctypes.byref(index)) == 0
    assert library.cg_close(file) == 0


def test_check_reports_the_grid_and_writes_nothing(skewflow):
    case = skewflow.write(case_with(butterfly(), ["imax"]))
    report = skewflow("check", case).stdout
    for part in ["2D, 180 cells", "block 5:", "left-handed", "1/imax to 2/imin", "walls: wall, 24 faces", "Memory"]:
        assert part in report
    assert report.count(" of block ") == 3  # skewness, aspect ratio, stretching
    assert list(skewflow.folder.iterdir()) == [case]
    assert skewflow("check", case, ranks=3).stdout == report


def test_check_lists_unnamed_faces_and_still_writes_the_grid(skewflow):
    case = skewflow.write(case_with({"cells": [4, 2], "x": "xi + eta"}, ["imin", "jmin"]))
    process = skewflow("check", case, "--write-grid", "grid.xdmf", status=2)
    assert "block 1, face imax: 2 of 2 cell faces, from (1.25, 0.25) to (1.75, 0.75)" in process.stdout
    assert "face jmax" in process.stdout
    assert "neither joined nor named" in process.stderr
    with h5py.File(skewflow.folder / "grid.xdmf.h5") as file:
        np.testing.assert_allclose(file["block_1/skewness"][...], 45)


@pytest.mark.parametrize("bend", [0, 0.1])
def test_blocks_that_touch_without_a_join_are_refused_unless_named(skewflow, bend):
    x = f"xi + {bend}*sin(pi*eta)"
    grid = {"blocks": [{"cells": [4, 8], "x": x}, {"cells": [4, 11], "x": f"1 + {x}"}]}
    case = skewflow.write(case_with(grid))
    for process in (skewflow("check", case, status=2), skewflow.run(case, status=2, ranks=2).process):
        assert "1/imax touches cell (1, " in process.stderr
        assert "2/imin touches cell (4, " in process.stderr or bend  # one side of a curve is enough
    skewflow.run(case_with(grid, ["1/imax", "2/imin", *SIDES]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"output": {"samples": {"far": {"at": [[2, 0.5]]}}}}, "outside the domain"),
        ({"output": {"probes": {"far": {"at": [[2, 0.5]]}}}}, "outside the domain"),
        ({"boundaries": {"all": {"faces": SIDES, "type": "wall", "velocity": [1, 0]}}}, "moves through itself"),
        ({"boundaries": {"all": {"faces": SIDES, "type": "inflow", "velocity": ["x", 0]}}}, "no way out"),
        ({"physics": {"reynolds": 1, "pressure_gradient": [1, 0]}}, "not periodic"),
        ({"initial": {"velocity": ["sqrt(x - 0.5)", 0]}}, "initial.velocity"),
        ({"grid": {"cells": [8, 8], "x": "xi*(1.5 - xi)"}}, "folded"),
    ],
)
def test_check_refuses_what_a_run_refuses(skewflow, change, message):
    case = skewflow.write(case_with({"cells": [8, 8]}) | change)
    assert message in skewflow("check", case, status=2).stderr
    assert message in skewflow.run(case, status=2).process.stderr


def test_check_refuses_a_huge_grid_before_making_it(skewflow):
    case = skewflow.write(case_with({"cells": [10000, 10000, 10000]}))
    assert "TB of memory" in skewflow("check", case, status=2).stderr


def test_too_many_ranks(skewflow):
    process = skewflow("check", skewflow.write(case_with({"cells": [3, 4]})), ranks=3, status=2)
    assert process.stderr.count("too many ranks") == 1


@pytest.mark.parametrize(("write", "ranks"), list(itertools.product([write_plot3d, write_cgns], [1, 4])))
def test_grid_files_come_out_as_they_went_in(skewflow, write, ranks):
    nodes = warped_nodes()
    write(skewflow.folder / "box", nodes)
    case = skewflow.write(case_with({"file": "box"}, [*SIDES, "kmin", "kmax"]))
    skewflow("check", case, "--write-grid", "grid.xdmf", ranks=ranks)
    with h5py.File(skewflow.folder / "grid.xdmf.h5") as file:
        np.testing.assert_array_equal(file["block_1/nodes"][...], np.moveaxis(nodes, 0, -1))


def test_samples_and_stream_function_do_not_depend_on_the_ranks(skewflow):
    case = case_with(
        butterfly(),
        boundaries={"rim": {"faces": ["imax"], "type": "wall", "temperature": 3}},
        physics={"reynolds": 100, "prandtl": 1},
        initial={"velocity": ["y*(1 - x^2 - y^2)", "-x*(1 - x^2 - y^2)"], "temperature": "x*y"},
        scheme={"outer_tolerance": 1e-12},
        output={"samples": {"line": {"from": [-0.6, -0.8], "to": [0.6, 0.8], "points": 41}}},
    )
    one, several = (skewflow.run(case, ranks=ranks, output=f"on_{ranks}") for ranks in (1, 7))
    line = one.table("samples/line.csv")
    np.testing.assert_allclose(line["T"][[0, -1]], 3, atol=1e-12)
    for name, values in several.table("samples/line.csv").items():
        np.testing.assert_allclose(values, line[name], atol=1e-9)
    assert one.summary["stream_function"]["min"] == pytest.approx(-0.25, rel=0.1)
    assert several.summary["stream_function"] == pytest.approx(one.summary["stream_function"], abs=1e-9)


def test_the_narrow_faces_of_thin_cells_touch_nothing(skewflow):
    grid = {"cells": [8, 40], "stretch": [0, 8], "x": "xi + 0.3*eta", "y": "eta + 0.04*sin(2*pi*xi)"}
    assert "ready to run" in skewflow("check", skewflow.write(case_with(grid))).stdout
