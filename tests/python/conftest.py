import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
sys.path[:0] = [str(ROOT), str(ROOT / "python")]
os.environ.update(OMP_NUM_THREADS="1", OMP_PROC_BIND="false")  # the grids are tiny, and test groups run side by side

from validation.runner import Runner  # noqa: E402


@pytest.fixture(scope="session")
def runner(tmp_path_factory):
    """Runs shipped cases; tests that ask for the same run share it."""
    return Runner(tmp_path_factory.mktemp("runs"))
