"""What the benchmarks share: running programs on a given number of cores, bench files and tables."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional, Union

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = Path(os.environ.get("SKEWFLOW", ROOT / "build" / "openmp" / "skewflow")).resolve()
sys.path.append(str(ROOT / "python"))  # the reader of results

Bench = dict[str, Any]  # a file of `skewflow bench --json`
Command = Sequence[Union[str, Path]]


def run(command: Command, folder: Optional[Path] = None, environment: Optional[dict[str, str]] = None) -> str:
    """Returns all that the command printed; a failure ends the script."""
    try:
        done = subprocess.run(
            command, cwd=folder, env=environment, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
    except FileNotFoundError:
        raise SystemExit(f"{command[0]} is missing: perf/README.md says what to set up and build") from None
    if done.returncode:
        raise SystemExit(f"{done.stdout[-3000:]}\n{command[0]} ended with status {done.returncode}")
    return done.stdout


def launcher(ranks: int, threads: int = 1) -> list[str]:
    """What goes before a command to give each rank cores of its own."""
    return ["mpirun", "-np", str(ranks), "--map-by", f"slot:PE={threads}", "--use-hwthread-cpus"] if ranks > 1 else []


def environment(threads: int = 1) -> dict[str, str]:
    defaults = {"OMP_PROC_BIND": "spread", "OMP_PLACES": "threads"}
    as_root = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    return {**defaults, **as_root, **os.environ, "OMP_NUM_THREADS": str(threads)}


@dataclass
class Timing:
    seconds: float  # of the steps
    other_seconds: float  # of the process: set-up and the last output
    steps: int
    cells: int
    time: float  # simulated

    @property
    def ns_per_cell(self) -> float:
        return 1e9 * self.seconds / (self.steps * self.cells)


def run_case(case: Path, folder: Path, settings: Sequence[str], threads: int = 2, program: Path = PROGRAM) -> Timing:
    flags = [word for setting in settings for word in ("--set", setting)]
    started = time.perf_counter()
    run([str(program), "run", str(case), "--output", str(folder), "--overwrite", *flags], None, environment(threads))
    whole = time.perf_counter() - started
    summary = json.loads((folder / "summary.json").read_text())
    seconds = summary["wall_time"]
    return Timing(seconds, whole - seconds, summary["steps"], summary["cells"], summary["time"])


def read_bench(path: Path) -> Bench:
    try:
        bench: Bench = json.loads(path.read_text(encoding="utf-8"))
        verified = bench["verified"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise SystemExit(f"{path} is not a file of `skewflow bench --json`: {error}") from None
    if verified is False:
        raise SystemExit(f"{path}: this run gave the wrong energy, so its times mean nothing")
    return bench


def run_bench(ranks: int, threads: int, program: Path = PROGRAM, **options: object) -> Bench:
    flags = [f"--{name}={value}" for name, value in options.items()]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "bench.json"
        run([*launcher(ranks, threads), program, "bench", *flags, "--json", file], environment=environment(threads))
        return read_bench(file)


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Prints Markdown that also reads well in a terminal."""
    cells = [[str(value).replace("|", "\\|") for value in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells)]
    cells.insert(1, ["-" * width for width in widths])
    for row in cells:
        print("| " + " | ".join(text.ljust(width) for text, width in zip(row, widths)) + " |", flush=True)
