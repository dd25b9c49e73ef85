"""The `skewflow` fixture, which runs the program in a folder of the test's own."""

import csv
import json
import os
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import yaml

ROOT = Path(__file__).resolve().parents[2]

# Tests start more ranks than there are cores, and CI runs them as root.
ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OMP_PROC_BIND": "false",
    "OMP_WAIT_POLICY": "passive",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}


class Results:
    """A result folder, and in `process` how the run that wrote it ended."""

    def __init__(self, folder, process=None):
        self.folder = folder
        self.process = process

    @property
    def summary(self):
        return json.loads((self.folder / "summary.json").read_text(encoding="utf-8"))

    @property
    def history(self):
        return self.table("history.csv")

    def table(self, name):
        """The columns of a CSV file by name."""
        with open(self.folder / name, newline="", encoding="utf-8") as file:
            header, *rows = csv.reader(file)
        return dict(zip(header, np.array(rows, dtype=float).reshape(len(rows), len(header)).T))

    @property
    def snapshots(self):
        return sorted(self.folder.glob("fields/step_*.h5"))

    def field(self, name, block=1, snapshot=-1):
        with h5py.File(self.snapshots[snapshot]) as file:
            return file[f"block_{block}/{name}"][...]

    def nodes(self, block=1):
        with h5py.File(self.folder / "fields/grid.h5") as file:
            return file[f"block_{block}/nodes"][...]

    def centres(self, block=1):
        points = self.nodes(block)
        for axis in range(points.ndim - 1):
            points = (np.delete(points, 0, axis) + np.delete(points, -1, axis)) / 2
        return points


class Program:
    def __init__(self, folder):
        self.folder = folder
        self.path = os.path.abspath(os.environ.get("SKEWFLOW", ROOT / "build/openmp/skewflow"))

    def start(self, *arguments, ranks=1, env=None, **options):
        command = [self.path, *map(str, arguments)]
        if ranks > 1:
            if os.environ.get("SKEWFLOW_MPI") == "0" or not shutil.which("mpirun"):
                pytest.skip("needs MPI")
            command = ["mpirun", "-np", str(ranks), *command]
        defaults = {"cwd": self.folder, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        environment = {**os.environ, **ENVIRONMENT, **(env or {})}
        return subprocess.Popen(command, env=environment, encoding="utf-8", errors="replace", **{**defaults, **options})

    @staticmethod
    def finish(process, status=0):
        """Waits for a started program and checks its exit status, unless that is None."""
        try:
            stdout, stderr = process.communicate(timeout=300)
        except subprocess.TimeoutExpired:
            process.terminate()
            raise
        assert status in (None, process.returncode), f"exit status {process.returncode}\n{stdout}\n{stderr}"
        return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)

    def __call__(self, *arguments, status=0, **options):
        return self.finish(self.start(*arguments, **options), status)

    def write(self, case, name="case.yaml"):
        """Saves a case given as text or as a dictionary; a path is used as it is."""
        if isinstance(case, Path):
            return case
        text = case if isinstance(case, str) else yaml.safe_dump(case, sort_keys=False)
        (self.folder / name).write_text(text, encoding="utf-8")
        return self.folder / name

    def run(self, case, *flags, output="out", settings=None, **options):
        """`skewflow run`, with `settings` as --set flags. Options: status, ranks, env and those of Popen."""
        sets = [word for key, value in (settings or {}).items() for word in ("--set", f"{key}={value}")]
        process = self("run", self.write(case), "--output", output, *sets, *flags, **options)
        return Results(self.folder / output, process)

    def results(self, output="out"):
        return Results(self.folder / output)


@pytest.fixture
def skewflow(tmp_path):
    return Program(tmp_path)
