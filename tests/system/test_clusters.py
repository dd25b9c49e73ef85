"""What clusters do differently: launchers, file systems without locks, and job scripts that go on."""

import signal
import subprocess
import time

import pytest
from flows import vortex

NO_LOCKS = """
#include <cerrno>
extern "C" int flock(int, int) { return errno = ENOLCK, -1; }
"""


def test_slurm_tasks_that_cannot_reach_each_other_are_refused(skewflow):
    stderr = skewflow.run(vortex(), env={"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "1"}, status=2).process.stderr
    assert "--mpi=pmix" in stderr or "without MPI" in stderr
    assert not (skewflow.folder / "out").exists()
    skewflow.run(vortex(), env={"SLURM_NTASKS": "4", "SLURM_PROCID": "0"})  # the job script itself may run it


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_file_system_without_locks_serves(skewflow, ranks):
    shim = skewflow.folder / "no_locks.so"
    subprocess.run(["g++", "-shared", "-fPIC", "-xc++", "-", "-o", shim], input=NO_LOCKS, text=True, check=True)
    options = {"ranks": ranks, "env": {"LD_PRELOAD": str(shim), "ASAN_OPTIONS": "verify_asan_link_order=0"}}
    skewflow.run(vortex(), settings={"time.max_steps": 2}, **options)
    assert skewflow.run(vortex(), "--restart", settings={"time.max_steps": 4}, **options).summary["steps"] == 4


def test_a_file_tells_the_job_script_to_go_on(skewflow):
    stopped = skewflow.folder / "out/stopped"
    case = skewflow.write(vortex(time={"end": 1e6, "dt": 0.01}))
    launcher = skewflow.start("run", case, "--output", "out", ranks=2)
    while not (skewflow.folder / "out/fields/grid.h5").exists():
        assert launcher.poll() is None
        time.sleep(0.05)
    launcher.send_signal(signal.SIGTERM)
    skewflow.finish(launcher, status=None)
    assert "SIGTERM" in stopped.read_text()
    skewflow.run(case, "--restart", settings={"time.max_steps": 1})
    assert not stopped.exists()
