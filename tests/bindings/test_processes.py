"""Scripts in processes of their own: ranks, signals, threads, and the manual's examples."""

import re
import textwrap
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
IMPORTS = """
import numpy as np, pytest
from system.flows import CONVERGED, heated_box, vortex
from skewflow import InputError, Simulation
"""

FEEDBACK = """
from mpi4py import MPI
case = heated_box(constants={"a": 0}, scheme=CONVERGED, time={"end": 0.1, "dt": 0.02})
case["boundaries"]["lid"]["velocity"] = ["1 + a", 0, 0]
case["physics"]["force"] = [0, "a*x", 0]

def run(comm):
    flow = Simulation(case, comm=comm)
    while flow.step():
        flow.set_constants(a=flow.loads()["lid"].force[0] + flow.probes()["pair"]["T"][0])
        flow.set_fields(w=flow.field("w") + 0.1 * flow.field("x"))
        flow.set_local_fields(T=[values**2 for values in flow.local_field("T")])
    whole = flow.field("p")
    for patch, on_host, on_device in zip(flow.patches, flow.local_field("p"), flow.device_field("p")):
        assert (whole[patch.index] == on_host).all() and (np.from_dlpack(on_device) == on_host).all()
    return flow

world = MPI.COMM_WORLD
alone = run(MPI.COMM_SELF)
group = world.Split(world.rank // 2)
for comm in (None, group):
    flow = run(comm)
    cells = sum(np.prod(patch.shape) for patch in flow.patches)
    assert (comm or world).allreduce(cells) == 9 * 7 * 5
    for name in "uvwpT":
        np.testing.assert_allclose(flow.field(name), alone.field(name), atol=1e-9)
group.Free()
with pytest.raises(InputError, match="has been freed"):
    flow.step()
print("done", end="")
"""

ONE_RANK_ERRS = """
from mpi4py import MPI
rank = MPI.COMM_WORLD.rank
with pytest.raises(InputError, match="reynolds"):
    Simulation(vortex(physics={"reynolds": 1 - rank}))
flow = Simulation(vortex(constants={"a": 0}))
with pytest.raises(InputError, match="the ranks give different constants"):
    flow.set_constants(a=rank)
with pytest.raises(InputError, match="the ranks give different names"):
    flow.set_fields(**{"uv"[rank]: 0})
for bad in (np.nan, np.zeros(99)):
    with pytest.raises(InputError, match="the new u"):
        flow.set_local_fields(u=bad if rank == 1 else 0)
flow.run()
print(flow.steps, end="")
"""

INTERRUPTED = """
import os, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job ignores it
case = vortex(physics={"reynolds": "inf"}, time={"end": 1e6, "dt": 0.02})
flow, left_alone = Simulation(case), Simulation(case)
flow.step()
with pytest.raises(KeyboardInterrupt):
    threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
    flow.run()
flow.step()
left_alone.run(flow.time)
print((flow.field("u") == left_alone.field("u")).all())
"""

ELSEWHERE = """
import multiprocessing
from concurrent.futures import ThreadPoolExecutor

def energy():
    return Simulation(vortex()).kinetic_energy

if __name__ == "__main__":
    flow = Simulation(vortex())
    kept = flow.device_field("u")  # to the very end
    with multiprocessing.get_context("fork").Pool(1) as pool, pytest.raises(RuntimeError, match="'spawn'"):
        pool.apply(energy)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(energy) == flow.kinetic_energy
    with ThreadPoolExecutor() as pool, pytest.raises(RuntimeError, match="only the thread"):
        pool.submit(flow.step).result()
    print(flow.step())
"""

IN_A_THREAD = """
from concurrent.futures import ThreadPoolExecutor
with ThreadPoolExecutor() as pool:
    print(pool.submit(lambda: Simulation(vortex()).step()).result())
"""


def test_any_group_of_ranks_gives_the_answers_of_one(python):
    assert python(IMPORTS + FEEDBACK, ranks=3) == "done" * 3


def test_an_error_on_one_rank_is_raised_on_all(python):
    assert python(IMPORTS + ONE_RANK_ERRS, ranks=2) == "55"


def test_ctrl_c_interrupts_a_run_that_can_then_go_on(python):
    assert python(IMPORTS + INTERRUPTED) == "True\n"


@pytest.mark.parametrize("script", [ELSEWHERE, IN_A_THREAD], ids=["elsewhere", "in a thread"])
def test_the_solver_serves_the_thread_that_started_it(python, script):
    assert python(IMPORTS + script, OMP_NUM_THREADS="2") == "True\n"


def test_feedback_lowers_the_cylinders_lift(python):
    arguments = [str(ROOT / "examples/lift_control.py"), "--cells=32", "--duration=60"]
    printed = python(f"import runpy, sys\nsys.argv = {arguments}\nrunpy.run_path(sys.argv[0], run_name='__main__')")
    free, held = map(float, re.findall(r"rms Cl ([\d.]+)", printed))
    assert free > 0.1 and held < 0.6 * free


def test_the_manuals_examples_run(python, tmp_path):
    (tmp_path / "cases").symlink_to(ROOT / "cases")
    examples = re.findall(r"^```python\n(.*?)^```", (ROOT / "docs/python.md").read_text(), re.DOTALL | re.MULTILINE)
    printed = python("\n".join(map(textwrap.dedent, examples)))
    assert len(examples) > 2 and np.isfinite([float(word) for word in printed.split()]).all()
