"""One HTML page about a run, which needs no other file, no script and no network."""

from __future__ import annotations

import os
import time
from collections.abc import Sequence
from pathlib import Path

import matplotlib.style
import numpy as np

from ..result import Result
from . import history, loads, overview, pictures, profiles, statistics
from .markup import Content
from .page import page
from .run import Run

__all__ = ["write_report"]

_STYLE = {"font.size": 9, "axes.formatter.limits": (-3, 4)}
_SECTIONS = {
    "Case": overview.case,
    "Grid quality": pictures.grid,
    "Energy budget": history.energy,
    "Loads": loads.loads,
    "Iterations": history.iterations,
    "Profiles": profiles.profiles,
    "Statistics": statistics.statistics,
    "Planes": pictures.planes,
}


def write_report(result: Result, output: str | Path, logs: Sequence[Path] = ()) -> None:
    """`logs` hold the program's output, from which warnings are taken. The page appears only when it is complete."""
    output = Path(output)
    draft = output.with_name(f".{output.name}.{os.getpid()}")
    try:
        with open(draft, "w", encoding="utf-8", errors="replace") as file:
            file.write(_report(result, logs))
        draft.replace(output)
    except OSError as error:
        raise OSError(f"cannot write {output}: {error.strerror}") from error
    finally:
        if draft.exists():
            draft.unlink()


@np.errstate(all="ignore")  # a diverging run has numbers that overflow
@matplotlib.style.context(["default", _STYLE])  # a user's matplotlibrc may ask for TeX
def _report(result: Result, logs: Sequence[Path]) -> str:
    run = Run(result)
    header = [overview.status(run), overview.figures(run)]
    sections: dict[str, Content] = {}
    for heading, section in _SECTIONS.items():
        parts: list[Content] = []
        with run.reading(heading):
            parts.extend(filter(None, section(run)))
        if parts:
            sections[heading] = parts
    folder = run.folder.resolve()
    footer = f"Made from {folder} at {overview.local_time(time.time())}."
    return page(folder.name, header, {"Warnings": overview.warnings(run, logs), **sections}, footer)
