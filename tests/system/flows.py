"""Small cases for tests of the program, and comparisons of result folders."""

import xml.etree.ElementTree as ElementTree

import h5py
import numpy as np

CONVERGED = {"outer_tolerance": 1e-13, "max_outer": 200}


def vortex(**sections):
    """Taylor's decaying vortex on a warped periodic 2D grid."""
    warp = "0.03*sin(2*pi*xi)*sin(2*pi*eta)"
    return {
        "grid": {"cells": [12, 10], "x": f"xi + {warp}", "y": f"eta + {warp}", "periodic": ["i", "j"]},
        "physics": {"reynolds": 100},
        "initial": {"velocity": ["-cos(2*pi*x)*sin(2*pi*y)", "sin(2*pi*x)*cos(2*pi*y)"]},
        "time": {"end": 0.1, "dt": 0.02},
        **sections,
    }


def warped(a="xi", b="eta", c="zeta"):
    """The unit cube's point (a, b, c), moved inside the cube."""
    bump = f"sin(pi*({a}))*sin(pi*({b}))*sin(pi*({c}))"
    return {"x": f"{a} + 0.08*{bump}", "y": f"{b} - 0.06*{bump}", "z": f"{c} + 0.05*{bump}"}


def heated_box(cells=(9, 7, 5), **sections):
    """A warped cube with a moving lid, a hot wall and buoyancy, and every kind of output."""
    return {
        "grid": {"cells": list(cells), **warped()},
        "physics": {"reynolds": 50, "prandtl": 0.7, "rayleigh": 2000},
        "boundaries": {
            "lid": {"faces": ["jmax"], "type": "wall", "velocity": [1, 0, 0.3], "temperature": 0},
            "hot": {"faces": ["imin"], "type": "wall", "temperature": 1},
            "rest": {"faces": ["imax", "jmin", "kmin", "kmax"], "type": "wall"},
        },
        "initial": {"temperature": "(1 - x)*(1 - y)"},
        "time": {"end": 0.4, "dt": 0.02},
        "output": {
            "samples": {"line": {"from": [0.1, 0.2, 0.3], "to": [0.9, 0.8, 0.6], "points": 7}},
            "probes": {"pair": {"at": [[0.5, 0.5, 0.5], [0.2, 0.8, 0.4]]}},
            "surfaces": ["lid"],
        },
        **sections,
    }


def cavity(**sections):
    return {
        "grid": {"cells": [12, 10], "x": "xi + 0.3*eta"},
        "physics": {"reynolds": 20},
        "boundaries": {
            "lid": {"faces": ["jmax"], "type": "wall", "velocity": [1, 0]},
            "walls": {"faces": ["imin", "imax", "jmin"], "type": "wall"},
        },
        "time": {"steady": True},
        **sections,
    }


def contents(folder, leave_out=()):
    """The bytes of every file in a folder."""
    files = (path for path in folder.rglob("*") if path.is_file() and path.name not in leave_out)
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def arrays(path):
    found = {}
    with h5py.File(path) as file:
        file.visititems(lambda name, item: found.update({name: item[...]} if isinstance(item, h5py.Dataset) else {}))
    return found


def series(results):
    """The times and files that fields.xdmf lists, all of which must be readable."""
    entries = []
    for grid in ElementTree.parse(results.folder / "fields.xdmf").findall("Domain/Grid/Grid"):
        for item in grid.iter("DataItem"):
            name, dataset = item.text.split(":")
            with h5py.File(results.folder / name) as file:
                assert file[dataset].shape == tuple(map(int, item.get("Dimensions").split()))
                assert np.isfinite(file[dataset][...]).all()
        entries.append((float(grid.find("Time").get("Value")), name))
    return entries


def assert_identical(results, reference, leave_out=()):
    """Every file but those that tell of the run's own course."""
    leave_out = ("summary.json", "case.yaml", "checkpoint.previous.h5", *leave_out)
    ours, theirs = contents(results.folder, leave_out), contents(reference.folder, leave_out)
    assert sorted(ours) == sorted(theirs)
    assert [name for name in ours if ours[name] != theirs[name]] == []


def assert_agree(results, reference, tolerance):
    """All fields and tables, but for counts of iterations."""
    for pattern in ("fields/*.h5", "statistics.h5"):
        for path in reference.folder.glob(pattern):
            ours = arrays(results.folder / path.relative_to(reference.folder))
            for name, values in arrays(path).items():
                np.testing.assert_allclose(ours[name], values, rtol=0, atol=tolerance, err_msg=f"{path.name} {name}")
    for path in reference.folder.rglob("*.csv"):
        table = path.relative_to(reference.folder)
        ours = results.table(table)
        for name, values in reference.table(table).items():
            if not name.endswith("_iterations"):
                np.testing.assert_allclose(ours[name], values, rtol=0, atol=tolerance, err_msg=f"{table} {name}")
