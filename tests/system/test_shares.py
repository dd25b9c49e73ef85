"""A rank reads and writes its own share, in few calls. Counted by perf/shares.py."""

import os
import subprocess
import sys

import pytest
from conftest import ENVIRONMENT, ROOT

pytestmark = pytest.mark.skipif(os.environ.get("SKEWFLOW_MPI") == "0", reason="needs MPI")


def shares(*arguments):
    """The columns of the table by their titles, and the grid file's MB."""
    command = [sys.executable, ROOT / "perf/shares.py", *map(str, arguments), "--ranks", "1", "8"]
    output = subprocess.run(
        command, env={**os.environ, **ENVIRONMENT}, check=True, capture_output=True, text=True
    ).stdout
    first, header, _, *rows = ([cell.strip() for cell in line.strip("|").split("|")] for line in output.splitlines())
    return {title: [float(row[n]) for row in rows] for n, title in enumerate(header)}, float(first[0].split()[-2])


@pytest.mark.parametrize("form, passes", [([], 1), (["--text"], 2)], ids=["binary", "text"])
def test_a_rank_reads_its_share_of_the_grid_file(form, passes):
    table, size = shares("check", "--cells", 80, *form)
    start_up, _ = shares("check", "--cells", 4, *form)  # MPI and the loader read some megabytes of their own
    alone, of_eight = (read - other for read, other in zip(table["read, MB"], start_up["read, MB"]))
    assert 0.9 * size < alone < 1.1 * passes * size
    assert of_eight < 0.3 * alone


def test_writes_do_not_grow_with_the_blocks_of_other_ranks():
    table, _ = shares("run", "--cells", 40, "--blocks", 5)
    arrays = 125 * 19  # of the grid, the snapshot and the checkpoint
    assert table["writes"][1] < 0.5 * arrays
