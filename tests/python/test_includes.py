"""The check that includes go one way."""

import subprocess
import sys
from pathlib import Path

import pytest

CHECK = Path(__file__).resolve().parents[2] / "scripts/lib/includes.py"


@pytest.mark.parametrize(
    "file, included, allowed",
    [
        ("src/flow/terms/drag.cpp", "grid/grid.hpp", True),
        ("src/grid/checks/drag.cpp", "flow/results.hpp", False),
        ("src/linear/drag.cpp", "../flow/flow.hpp", False),
        ("kernels/drag.hpp", "case/case.hpp", False),
        ("src/novel/drag.cpp", "base/types.hpp", False),
    ],
)
def test_an_include_against_the_order_is_refused(tmp_path, file, included, allowed):
    (tmp_path / file).parent.mkdir(parents=True)
    (tmp_path / file).write_text(f'#include "{included}"\n')
    result = subprocess.run([sys.executable, CHECK, file], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (result.returncode == 0) == allowed
    assert (file in result.stderr) != allowed
