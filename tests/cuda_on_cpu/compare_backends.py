#!/usr/bin/env python3
"""Runs small versions of skewflow's cases with the CUDA program, emulated, and with the OpenMP program.

Prints the largest difference in the CSV files and in the field files, each as a share of the quantity's largest value
or of 1 if that is greater. Fails if a run fails, if a difference is above the tolerance, or if all cases together leave
out a kernel.
"""

from __future__ import annotations

import argparse
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import h5py
import numpy as np
from emulated_cases import CASES, Case
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[2]
RUN = ROOT / "tests/cuda_on_cpu/run"
ITERATIONS = ("outer_iterations", "pressure_iterations")
Arrays = dict[str, NDArray[np.float64]]


def run(program: list[Path], case: Case, cases: Path, folder: Path, *arguments: str) -> None:
    mpirun = ["mpirun", "--oversubscribe", "-np", str(case.ranks)] if case.ranks > 1 else []
    settings = [word for setting in case.settings.split() for word in ("--set", setting)]
    command = [*mpirun, *program, "run", cases / f"{case.file}.yaml", "--output", folder, "--quiet", *settings]
    switches = {"HOST_ACCESS": case.host_access, "RACES": case.races}
    options = {"OMP_NUM_THREADS": "1", **{f"CUDA_ON_CPU_{name}": str(int(on)) for name, on in switches.items()}}
    words = [*map(str, command), *arguments]
    subprocess.run(words, env={**os.environ, **options}, check=True, capture_output=True, text=True)


def tables(folder: Path) -> Arrays:
    read = {path: np.genfromtxt(path, delimiter=",", names=True, ndmin=1) for path in folder.rglob("*.csv")}
    return {
        f"{path.relative_to(folder)}:{name}": rows[name]
        for path, rows in read.items()
        for name in rows.dtype.names or ()
    }


def fields(folder: Path) -> Arrays:
    arrays = {}
    for path in [*folder.glob("statistics.h5"), max(folder.glob("fields/step_*.h5"))]:
        with h5py.File(path) as file:
            arrays.update({f"{block}/{name}": data[...] for block in file for name, data in file[block].items()})
    return arrays


def worst(found: Arrays, expected: Arrays) -> tuple[float, str]:
    def difference(name: str) -> float:
        if name not in found or found[name].shape != expected[name].shape:
            return np.inf
        share = np.abs(found[name] - expected[name]).max() / max(np.abs(expected[name]).max(), 1)
        return float(share) if np.isfinite(share) else np.inf

    return max((difference(name), name) for name in expected if not name.endswith(ITERATIONS))


def compare(name: str, arguments: argparse.Namespace) -> bool:
    case, cuda, openmp = CASES[name], arguments.output / name / "cuda", arguments.output / name / "openmp"
    extra = [word for setting in arguments.set for word in ("--set", setting)]
    whole, half = ([*extra, "--set", f"time.max_steps={steps}"] for steps in (case.steps, case.steps // 2))
    emulated = [RUN, arguments.cuda]
    try:
        run([arguments.openmp], case, arguments.cases, openmp, "--overwrite", *whole)
        run(emulated, case, arguments.cases, cuda, "--overwrite", *(half if case.restart else whole))
        if case.restart:
            run(emulated, case, arguments.cases, cuda, "--restart", *whole)
    except subprocess.CalledProcessError as error:
        print(f"{name:15} exit status {error.returncode}: {' '.join(error.cmd)}\n{error.stderr}", flush=True)
        return False
    found, expected = tables(cuda), tables(openmp)
    differences = worst(found, expected), worst(fields(cuda), fields(openmp))
    work = ["/".join(f"{t[f'history.csv:{column}'].sum():.0f}" for t in (found, expected)) for column in ITERATIONS]
    text = "  ".join(f"{share:7.1e} {where:38}" for share, where in differences)
    print(f"{name:15} {text} iterations: outer {work[0]}, pressure {work[1]}", flush=True)
    return bool(max(differences)[0] <= arguments.tolerance)


def unreached(listed: str) -> set[str]:
    """The functions and structs of kernels/ that are part of some kernel's name, but of none that was launched."""
    source = "".join(path.read_text() for path in (ROOT / "kernels").glob("*.hpp"))
    names = set(re.findall(r"^(?:struct |\w.* )(\w+)(?:\(| \{| :)", source, re.MULTILINE))
    launched = " ".join(set(re.findall(r"^launched (\S+)", listed, re.MULTILINE)))
    never_run = set(re.findall(r"^unused (\S+)", listed, re.MULTILINE))
    unused = " ".join(name for name in never_run if not re.search("ViewValueFunctor|ViewCopy", name))  # Kokkos's own
    return {name for name in names if f"{len(name)}{name}" in unused and f"{len(name)}{name}" not in launched}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(CASES)}; by default all")
    parser.add_argument("--cuda", type=Path, default="build/cuda/skewflow")
    parser.add_argument("--openmp", type=Path, default="build/openmp/skewflow")
    parser.add_argument("--cases", type=Path, default="cases")
    parser.add_argument("--output", type=Path, default="results/cuda-on-cpu")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="a setting for every run")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="cases at once")
    parser.add_argument("--tolerance", type=float, default=1e-6)
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(CASES):
        parser.error(f"unknown cases: {', '.join(unknown)}")
    names = arguments.names or list(CASES)
    with TemporaryDirectory() as lists, ThreadPoolExecutor(arguments.jobs) as pool:
        os.environ["CUDA_ON_CPU_LIST"] = lists
        agree = list(pool.map(lambda name: compare(name, arguments), names))
        listed = "".join(path.read_text() for path in Path(lists).iterdir())
    failed = [name for name, agrees in zip(names, agree) if not agrees]
    if not arguments.names:
        failed += [f"no case reaches {kernel}" for kernel in sorted(unreached(listed))] if listed else ["no lists"]
    sys.exit(f"failed: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
