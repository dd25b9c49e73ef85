"""Runs the shipped cases."""

from __future__ import annotations

import hashlib
import os
import re
import subprocess
from collections.abc import Mapping
from pathlib import Path

from skewflow import Result

from .checks import StudyError

ROOT = Path(__file__).resolve().parents[1]
CASES = ROOT / "cases"


class Runner:
    """Keeps each run in a folder named after its input, so that studies share runs and `reuse` finds old ones."""

    def __init__(self, folder: Path, figures: Path | None = None, *, reuse: bool = False) -> None:
        self.folder = folder.resolve()
        self.figures = figures or self.folder / "figures"
        self._program = os.environ.get("SKEWFLOW") or str(ROOT / "build/openmp/skewflow")
        self._reuse = reuse
        self._fresh: set[Path] = set()
        self.folder.mkdir(parents=True, exist_ok=True)

    def run(self, case: str | Path, settings: Mapping[str, object] | None = None, **constants: object) -> Result:
        """Runs a file, or cases/CASE.yaml, with `settings` and `constants` as --set flags."""
        file = case if isinstance(case, Path) else CASES / f"{case}.yaml"
        changes = [f"constants.{name}={value}" for name, value in sorted(constants.items())]
        changes += [f"{key}={value}" for key, value in (settings or {}).items()]
        words = re.sub("#.*", "", file.read_text(encoding="utf-8")).split() + changes
        digest = hashlib.sha256("\n".join(words).encode()).hexdigest()[:8]
        output = self.folder / "-".join([file.stem, *([str(constants["n"])] if "n" in constants else []), digest])
        if not (output in self._fresh or (self._reuse and _finished(output))):
            self._start(file, changes, output)
            self._fresh.add(output)
        return Result(output)

    def _start(self, file: Path, changes: list[str], output: Path) -> None:
        command = [self._program, "run", str(file), "--output", str(output), "--overwrite", "--quiet"]
        command += [word for change in changes for word in ("--set", change)]
        try:
            process = subprocess.run(command, capture_output=True, text=True, check=False)
        except OSError as error:
            raise StudyError(f"cannot start {self._program}: {error}") from error
        if process.returncode != 0:
            raise StudyError(f"{file.name} {changes} ended with status {process.returncode}: {process.stderr.strip()}")


def _finished(output: Path) -> bool:
    return (output / "summary.json").is_file() and Result(output).summary["status"] == "finished"
