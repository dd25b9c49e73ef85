"""What a run writes, read back with other programs' readers and held against exact values."""

import numpy as np
import pytest
from flows import CONVERGED, arrays, cavity, contents, heated_box, series, vortex, warped

HISTORY = (
    "step,time,dt,cfl,kinetic_energy,enstrophy,momentum_x,momentum_y,momentum_z,divergence_faces,divergence_cells,"
    "outer_iterations,pressure_iterations,viscous_dissipation,wall_work,forcing_work,buoyancy_work,"
    "numerical_dissipation,residual,driving_force,time_error"
)


def read_with_vtk(path):
    """For each time that VTK finds, the blocks: their points, the centres of their cells and their cell arrays."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
    from vtkmodules.vtkFiltersCore import vtkCellCenters
    from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

    def describe(data):
        if data.IsA("vtkMultiBlockDataSet"):
            return [block for n in range(data.GetNumberOfBlocks()) for block in describe(data.GetBlock(n))]
        centres = vtkCellCenters()
        centres.SetInputData(data)
        centres.Update()
        cells = data.GetCellData()
        found = {cells.GetArrayName(n): cells.GetArray(n) for n in range(cells.GetNumberOfArrays())}
        found.update(points=data.GetPoints().GetData(), centres=centres.GetOutput().GetPoints().GetData())
        return [{name: vtk_to_numpy(values).copy() for name, values in found.items()}]

    reader = vtkXdmfReader()
    reader.SetFileName(str(path))
    reader.UpdateInformation()
    found = {}
    for time in reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS()) or [None]:
        reader.UpdateTimeStep(time or 0)
        found[time] = describe(reader.GetOutputDataObject(0))
    return found


def two_blocks(dimensions):
    cells = [[5, 6, 3][:dimensions], [4, 6, 3][:dimensions]]
    blocks = [{"cells": cells[0], "x": "xi + 0.2*eta^2"}, {"cells": cells[1], "x": "1 + xi + 0.2*eta^2"}]
    case = heated_box(grid={"blocks": blocks}, output={})
    if dimensions == 2:
        case["boundaries"]["lid"]["velocity"] = [1, 0]
        case["boundaries"]["rest"]["faces"] = ["imax", "jmin"]
    return case


@pytest.mark.parametrize("case", [heated_box(), two_blocks(2), two_blocks(3)], ids=["3D", "2D blocks", "3D blocks"])
def test_vtk_reads_coordinates_values_and_times(skewflow, case):
    settings = {
        "time.end": 0.1,
        "initial.temperature": "x + 2*y^2 + 3*z",
        "output.fields_every": 0.04,
        "output.extra_fields": "[vorticity, q_criterion]",
    }
    results = skewflow.run(case, settings=settings)
    found = read_with_vtk(results.folder / "fields.xdmf")
    assert list(found) == [0, 0.04, 0.08, 0.1]
    for snapshot, blocks in enumerate(found.values()):
        assert len(blocks) == len(case["grid"].get("blocks", [1]))
        for number, block in enumerate(blocks, 1):
            np.testing.assert_array_equal(block["points"].ravel(), results.nodes(number).ravel())
            for name in ("velocity", "pressure", "temperature", "vorticity", "q_criterion"):
                np.testing.assert_array_equal(block[name].ravel(), results.field(name, number, snapshot).ravel())
    for block in found[0]:
        x, y, z = block["centres"].T
        np.testing.assert_allclose(block["temperature"], x + 2 * y**2 + 3 * z, atol=1e-12)


def test_vtk_reads_a_single_snapshot_of_a_curved_2d_grid(skewflow):
    results = skewflow.run(vortex())
    ((time, (block,)),) = read_with_vtk(results.folder / "fields.xdmf").items()
    eta, xi = np.mgrid[0:1:11j, 0:1:13j].reshape(2, -1)
    warp = 0.03 * np.sin(2 * np.pi * xi) * np.sin(2 * np.pi * eta)
    assert time == 0.1
    np.testing.assert_allclose(block["points"], np.stack([xi + warp, eta + warp, 0 * xi], 1), atol=1e-14)
    np.testing.assert_array_equal(block["velocity"].ravel(), results.field("velocity").ravel())


def test_vtk_reads_a_grid_file_with_markup_in_its_name(skewflow):
    name = "a <b> & 'c' \"é\".xdmf"
    skewflow("check", skewflow.write(heated_box()), "--write-grid", name)
    ((block,),) = read_with_vtk(skewflow.folder / name).values()
    assert block["points"].shape == (10 * 8 * 6, 3)


def test_history_and_summary(skewflow):
    results = skewflow.run(vortex())
    history, summary = results.history, results.summary
    assert ",".join(history) == HISTORY
    assert list(history["time"]) == [0, 0.02, 0.04, 0.06, 0.08, 0.1]
    assert list(history["step"]) == [0, 1, 2, 3, 4, 5]
    expected = {"format": 1, "status": "finished", "ranks": 1, "threads": 1, "cells": 120, "steps": 5, "time": 0.1}
    assert {key: summary[key] for key in expected} == expected
    assert summary["kinetic_energy"] == history["kinetic_energy"][-1]
    assert summary["ns_per_cell_step"] == pytest.approx(1e9 * summary["wall_time"] / 600)
    assert skewflow("--version").stdout.split()[1] == summary["version"]


@pytest.mark.parametrize("time", [{"dt": 0.03}, {"cfl": 0.37}])
def test_steps_end_on_snapshots_without_slivers(skewflow, time):
    results = skewflow.run(vortex(time={"end": 0.301, **time}, output={"fields_every": 0.1}))
    assert [time for time, _ in series(results)] == [0, 0.1, 0.2, 0.301]
    dt = results.history["dt"][1:]
    assert dt.min() > 0.6 * dt.max()


def test_checkpoints_do_not_change_the_steps(skewflow):
    case = vortex(time={"end": 0.3, "cfl": 0.4})
    plain = skewflow.run(case, output="plain")
    often = skewflow.run(case, settings={"output.checkpoint_every": 0.07})
    assert contents(often.folder)["history.csv"] == contents(plain.folder)["history.csv"]


def test_a_steady_run_counts_its_output_in_steps(skewflow):
    results = skewflow.run(cavity(output={"fields_every": 2}), settings={"time.max_steps": 5}, status=3)
    assert [time for time, _ in series(results)] == [0, 2, 4, 5]


def test_errors_against_the_exact_solution(skewflow):
    case = vortex(grid={"cells": [8, 8], "stretch": [1, 0], "periodic": ["i", "j"]}, initial={"velocity": [1, 2]})
    results = skewflow.run({**case, "exact": {"velocity": ["1 + x*t", 2.02]}})
    x, widths = results.centres()[0, :, 0], np.diff(results.nodes()[0, :, 0])
    errors = results.summary["errors"]
    assert errors["velocity_max"] == pytest.approx(0.1 * x.max())
    assert errors["velocity_rms"] == pytest.approx(np.sqrt(widths @ (0.1 * x) ** 2 + 0.02**2))


def test_couette_flow_in_every_table(skewflow):
    """u = y and T = 1 - y between plates of length 2, at Re = 10."""
    points = {"from": [0.3, 0.1], "to": [1.6, 0.9], "points": 3}
    case = {
        "grid": {"cells": [4, 6], "x": "2*xi", "periodic": ["i"]},
        "physics": {"reynolds": 10, "prandtl": 1},
        "boundaries": {
            "floor": {"faces": ["jmin"], "type": "wall", "temperature": 1},
            "lid": {"faces": ["jmax"], "type": "wall", "velocity": [1, 0], "temperature": 0},
        },
        "initial": {"velocity": ["y", 0], "temperature": "1 - y"},
        "time": {"end": 0.5, "dt": 0.1},
        "output": {"samples": {"cut": points}, "probes": {"cut": points}, "surfaces": ["lid"], "monitor_every": 2},
    }
    results = skewflow.run(case)

    def expect(table, **columns):
        found = results.table(table)
        assert list(found) == list(columns)
        for name, values in columns.items():
            np.testing.assert_allclose(found[name], values, atol=1e-9, err_msg=f"{table} {name}")

    x, y = np.linspace(0.3, 1.6, 3), np.linspace(0.1, 0.9, 3)
    expect("samples/cut.csv", x=x, y=y, z=0, u=y, v=0, w=0, p=0, T=1 - y)
    step, x, y = np.repeat([0, 2, 4], 3), np.tile(x, 3), np.tile(y, 3)
    expect("probes/cut.csv", step=step, time=0.1 * step, x=x, y=y, z=0, u=y, v=0, w=0, p=0, T=1 - y)
    loads = {"force_x": -0.2, "force_y": 0, "force_z": 0, "moment_x": 0, "moment_y": 0, "moment_z": 0.2}
    expect("boundaries/lid.csv", step=[0, 2, 4], time=[0, 0.2, 0.4], **loads, flow_rate=0, heat_flow=-2)
    faces = {"block": 1, "i": [1, 2, 3, 4], "j": 6, "k": 1, "x": [0.25, 0.75, 1.25, 1.75], "y": 1, "z": 0, "area": 0.5}
    normal = {"normal_x": 0, "normal_y": 1, "normal_z": 0}
    expect("surfaces/lid.csv", **faces, **normal, p=0, shear_x=-0.1, shear_y=0, shear_z=0, heat_flux=-1)
    floor = results.summary["boundaries"]["floor"]
    assert [floor["area"], floor["nusselt"], *floor["force"]] == pytest.approx([2, 1, 0.2, 0, 0], abs=1e-9)


def test_the_stream_function_of_a_cavity_is_in_the_summary(skewflow):
    psi = skewflow.run(cavity()).summary["stream_function"]
    assert -0.11 < psi["min"] < -0.08 and 0 <= psi["max"] + 1e-12 < 1e-3


def test_statistics_of_a_standing_shear_wave(skewflow):
    """Inviscid u(z), v(z) and T(z) are steady, so their statistics are volume-weighted moments along k."""
    case = {
        "grid": {"cells": [3, 4, 8], "stretch": [0, 0, 1], "periodic": ["i", "j", "k"]},
        "physics": {"reynolds": float("inf"), "prandtl": 1},
        "initial": {"velocity": ["1 + sin(2*pi*z)", "z*(1 - z)^2", 0], "temperature": "5 + z^2"},
        "time": {"end": 0.2, "dt": 0.05},
        "scheme": CONVERGED,
        "statistics": {"start": 0.1, "average": ["i", "k"]},
    }
    results = skewflow.run(case)
    z, weights = results.centres()[:, 0, 0, 2], np.diff(results.nodes()[:, 0, 0, 2])
    values = {"u": 1 + np.sin(2 * np.pi * z), "v": z * (1 - z) ** 2, "w": 0 * z, "T": 5 + z**2}
    profiles, fields = results.table("statistics.csv"), arrays(results.folder / "statistics.h5")
    assert list(profiles["j"]) == [1, 2, 3, 4]
    np.testing.assert_allclose(profiles["y"], [0.125, 0.375, 0.625, 0.875])
    for name, profile in values.items():
        np.testing.assert_allclose(profiles[name], weights @ profile, atol=1e-10)
    for a, b in ("uu", "vv", "ww", "uv", "uw", "vw", "uT", "vT", "wT", "TT"):
        covariance = np.cov(values[a], values[b], aweights=weights, bias=True)[0, 1]
        np.testing.assert_allclose(profiles[a + b], covariance, atol=1e-10)
        np.testing.assert_allclose(fields[f"block_1/{a}{b}"], covariance, atol=1e-10)
    ((block,),) = read_with_vtk(results.folder / "statistics.xdmf").values()
    np.testing.assert_array_equal(block["mean_velocity"].ravel(), fields["block_1/mean_velocity"].ravel())


def test_statistics_in_time_alone(skewflow):
    """Under a unit force u = t, with mean 1.5 and variance 1/12 over 1 < t < 2."""
    case = vortex(physics={"reynolds": 1, "force": [1, 0]}, initial={}, time={"end": 2, "dt": 0.02})
    early = skewflow.run({**case, "statistics": {"start": 1}}, settings={"time.end": 0.5})
    assert not list(early.folder.glob("statistics*"))
    results = skewflow.run({**case, "statistics": {"start": 1}}, "--restart")
    fields = arrays(results.folder / "statistics.h5")
    np.testing.assert_allclose(fields["block_1/mean_velocity"][..., 0], 1.5, atol=0.0101)  # half a step
    np.testing.assert_allclose(fields["block_1/uu"], 1 / 12, atol=1e-4)
    assert not (results.folder / "statistics.csv").exists()


def test_names_stay_text(skewflow):
    names = ['a,"b"', "<x>&amp;", "..\\..\\up", "=1+1 $(id) {0} %s", ".hidden", "côté"]
    sides = ["imin", "imax", "jmin", "jmax", "kmin", "kmax"]
    points = {name: {"at": [[0.5, 0.5, 0.5]]} for name in names}
    case = {
        "grid": {"cells": [4, 4, 4], **warped()},
        "physics": {"reynolds": 1},
        "boundaries": {name: {"faces": [side], "type": "wall"} for name, side in zip(names, sides)},
        "time": {"end": 0.1, "dt": 0.1},
        "output": {"samples": points, "probes": points, "surfaces": names},
    }
    results = skewflow.run(case)
    assert list(results.summary["boundaries"]) == names
    assert len(series(results)) == 1
    for folder in ("boundaries", "probes", "samples", "surfaces"):
        assert {path.stem for path in (results.folder / folder).iterdir()} == set(names)
    assert {path.name for path in skewflow.folder.iterdir()} == {"case.yaml", "out"}
    assert list(skewflow.run(results.folder / "case.yaml", output="again").summary["boundaries"]) == names
