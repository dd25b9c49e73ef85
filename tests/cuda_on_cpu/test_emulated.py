"""The CUDA program under emulation: its answers, and the counts of what a GPU would suffer from."""

import itertools
import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import fatbin
import numpy as np
import pytest
import yaml

HERE = Path(__file__).resolve().parent
CASES = HERE.parents[1] / "cases"
PROGRAM = os.environ["SKEWFLOW"]


def test_each_check_of_the_emulator_can_fail():
    subprocess.run([HERE / "selftest"], check=True)


def test_every_kernel_gives_the_answers_of_the_cpu(tmp_path):
    programs = ["--cuda", PROGRAM, "--openmp", os.environ["SKEWFLOW_REFERENCE"]]
    subprocess.run(
        [sys.executable, HERE / "compare_backends.py", *programs, "--cases", CASES, "--output", tmp_path], check=True
    )


def emulate(*arguments, ranks=1):
    command = [*(["mpirun", "-np", str(ranks)] if ranks > 1 else []), HERE / "run", PROGRAM, *arguments]
    environment = {**os.environ, "CUDA_ON_CPU_COUNTS": "1", "OMP_NUM_THREADS": "1"}
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def per_step(folder, case, *settings, ranks=1):
    """The mean counts of steps 4 and 5, over all ranks, with their iterations."""
    totals = []
    for steps in (3, 5):
        sets = [word for setting in (*settings, f"time.max_steps={steps}") for word in ("--set", setting)]
        done = emulate("run", case, "--output", folder / "out", "--overwrite", *sets, ranks=ranks)
        assert done.returncode == 0, done.stderr
        totals.append(Counter())
        for name, value in re.findall(r" (\w+)=(\d+)", done.stderr):
            totals[-1]["waits" if name.startswith("stalls") else name] += int(value)
    history = np.genfromtxt(folder / "out/history.csv", delimiter=",", names=True)
    counts = Counter({name: (totals[1][name] - totals[0][name]) / 2 for name in totals[1]})
    counts.update({name: history[name][-2:].mean() for name in ("outer_iterations", "pressure_iterations")})
    print(dict(counts))
    return counts


def vortex_in_blocks(folder, cuts):
    """The warped vortex on 18^3 cells, cut at these indices along each axis."""
    warp = "0.5*sin({})*sin({})*sin({})"
    blocks = []
    for ranges in itertools.product(itertools.pairwise([0, *cuts, 18]), repeat=3):
        lines = [f"(2*pi/18*({lo} + {hi - lo}*{name}))" for (lo, hi), name in zip(ranges, ("xi", "eta", "zeta"))]
        position = {axis: f"{line} + {warp.format(*lines)}" for axis, line in zip("xyz", lines)}
        blocks.append({"cells": [hi - lo for lo, hi in ranges], "periodic": list("ijk"), **position})
    case = yaml.safe_load((CASES / "taylor_green_3d.yaml").read_text())
    (folder / "blocks.yaml").write_text(yaml.safe_dump({**case, "grid": {"blocks": blocks}, "output": {}}))
    return folder / "blocks.yaml"


@pytest.fixture(scope="module")
def one_block(tmp_path_factory):
    folder = tmp_path_factory.mktemp("one_block")
    return per_step(folder, vortex_in_blocks(folder, []))


def test_a_default_step_waits_six_times_at_most(one_block):
    assert 0 < one_block["waits"] <= 6
    assert one_block["allocations"] == one_block["bytes_to_device"] == 0


@pytest.mark.parametrize("cuts", [[5, 12], [3, 6, 9, 12, 15]], ids=["27 blocks", "216 blocks"])
def test_launches_do_not_grow_with_the_blocks(tmp_path, one_block, cuts):
    assert 0 < per_step(tmp_path, vortex_in_blocks(tmp_path, cuts))["launches"] <= 1.5 * one_block["launches"]


def test_bicgstab_waits_once_an_iteration_at_most(tmp_path):
    """In a step of one outer iteration, which waits once more at its start, and twice at its end."""
    stretched = [
        "grid.cells=[12,12,12]",
        "grid.x=2*pi*xi+9*sin(2*pi*eta)",
        "constants.warp=0",
        "time.dt=0.001",
        "scheme.max_outer=1",
        "scheme.outer_tolerance=0",
    ]
    counts = per_step(tmp_path, CASES / "taylor_green_3d.yaml", *stretched)
    assert counts["pressure_iterations"] >= 2  # four half steps, which a wait after each would show
    assert counts["waits"] <= 3 + counts["pressure_iterations"]


BUSY = [
    "physics.force=[0.1*x*t,0.2]",
    "physics.prandtl=1",
    "physics.rayleigh=1e4",
    "boundaries.cylinder.temperature=1+0.1*t*x",
    "boundaries.cylinder.velocity=[-y*t,x*t]",
    "boundaries.outlet.pressure=0.1*t",
    "output.probes.wake=[2,0.1]",
    "time.dt=0.002",  # a step that grows would allocate the arrays for stiff diffusion on its way
    "scheme.outer_tolerance=0",
    "scheme.max_outer=2",
]


def test_only_totals_leave_the_device(tmp_path):
    """With loads, probes, buoyant outflows and formulas of time. One value for each boundary face would be 2 kB."""
    counts = per_step(tmp_path, CASES / "cylinder.yaml", "grid.cells=[128,12]", *BUSY)
    assert counts["allocations"] == counts["bytes_to_device"] == 0
    assert 0 < counts["bytes_to_host"] < 2048


def test_two_ranks_pass_only_halos_and_totals_through_the_host(tmp_path):
    settings = (CASES / "taylor_green_3d.yaml", "constants.n=16")
    staged = per_step(tmp_path, *settings, ranks=2)
    assert staged["allocations"] == 0 and staged["bytes_to_host"] > 100_000
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CUDA_ON_CPU_HOST_ACCESS", "1")
        direct = per_step(tmp_path, *settings, "parallel.gpu_aware_mpi=true", ranks=2)
    assert direct["allocations"] == 0 and 0 < direct["bytes_to_host"] < 2048


def test_the_residual_takes_168_registers_at_most_and_spills_none():
    usage = {
        name: used
        for image in fatbin.embedded(Path(PROGRAM).read_bytes())
        for name, used in fatbin.usage(image).items()
    }
    residuals = [used for name, used in usage.items() if "TransportBalance" in name]
    assert len(residuals) > 8
    assert max(used.registers for used in residuals) <= 168
    of_any_reduction = next(used.stack for name, used in usage.items() if "sum_and_squares" in name)
    assert {used.stack for used in residuals} == {of_any_reduction}  # spills would go to the stack


def test_a_run_names_its_gpus_and_warns_of_sharing(tmp_path):
    arguments = ("run", CASES / "taylor_green_3d.yaml", "--set", "constants.n=8", "--set", "time.max_steps=1")
    alone = emulate(*arguments, "--output", tmp_path / "alone")
    assert re.search(r"rank 0: GPU 0 of .*cuda-on-cpu", alone.stdout) and "share" not in alone.stderr
    shared = emulate(*arguments, "--output", tmp_path / "shared", ranks=2)
    assert "rank 1: GPU 0" in shared.stdout and shared.stderr.count("ranks 0 and 1 share one GPU") == 1


def test_memory_is_checked_against_the_gpu(tmp_path):
    done = emulate("run", CASES / "taylor_green_3d.yaml", "--set", "constants.n=500", "--output", tmp_path / "out")
    assert done.returncode == 2 and "the GPU cuda-on-cpu has 42.9 GB" in done.stderr
