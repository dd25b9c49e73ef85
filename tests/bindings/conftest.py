"""Imports the package of the build under test, and shares the program's fixture and small cases."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PACKAGE = Path(os.environ.get("SKEWFLOW", ROOT / "build/openmp/skewflow")).resolve().parent / "python"
sys.path[:0] = [str(PACKAGE), str(ROOT / "tests")]

from system.conftest import ENVIRONMENT, Program  # noqa: E402

os.environ.update(ENVIRONMENT, PYTHONPATH=os.pathsep.join(sys.path[:2]))


@pytest.fixture
def program(tmp_path):
    return Program(tmp_path)


@pytest.fixture
def python(tmp_path):
    """Runs a script in a Python of its own, and returns what it printed."""

    def run(script, ranks=1, **environment):
        (tmp_path / "script.py").write_text(script)
        if ranks > 1 and os.environ.get("SKEWFLOW_MPI") == "0":
            pytest.skip("needs MPI")
        python = ["mpirun", "-np", str(ranks), sys.executable, "-m", "mpi4py"] if ranks > 1 else [sys.executable]
        options = {"cwd": tmp_path, "env": {**os.environ, **environment}, "capture_output": True, "text": True}
        done = subprocess.run([*python, "script.py"], timeout=300, **options)
        assert done.returncode == 0, done.stdout + done.stderr
        assert ranks > 1 or done.stderr == ""  # Kokkos warns of more ranks than cores
        return done.stdout

    return run
