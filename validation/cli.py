"""Runs studies and prints their checks as Markdown tables."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from skewflow import ResultError

from . import (
    against_openfoam,
    bodies,
    budget,
    cavities,
    channels,
    conservation,
    convection,
    curved_turbulence,
    exact_flows,
    periodic_flows,
    sphere,
    stability,
    turbulence,
)
from .checks import TABLE_HEAD, Check, StudyError
from .known_misses import KNOWN_MISSES
from .runner import ROOT, Runner

Study = Callable[[Runner], Iterator[Check]]

SHORT_STUDIES: list[Study] = [
    convection.heated_cavity,
    cavities.polar_cavity,
    cavities.skewed_cavity,
    periodic_flows.taylor_vortex,
    periodic_flows.inviscid_box,
    cavities.square_cavity,
    cavities.cubic_cavity,
    exact_flows.kovasznay,
    exact_flows.pipe,
    exact_flows.ekman_layer,
    exact_flows.flat_plate,
    bodies.cylinder_re40,
    bodies.cylinder_re100,
    bodies.schaefer_turek_steady,
    bodies.schaefer_turek_periodic,
    bodies.naca0012,
    convection.convection_onset,
    against_openfoam.openfoam_cavity,
    against_openfoam.openfoam_pitz_daily,
    sphere.sphere_re100,
]
LONG_STUDIES: list[Study] = [
    bodies.cylinder_thin_cells,
    bodies.backward_step,
    sphere.sphere_re300,
    stability.orr_sommerfeld,
    stability.taylor_couette_onset,
    conservation.exact_conservation,
    turbulence.default_tolerances,
    channels.default_step,
    turbulence.taylor_green_128,
    turbulence.taylor_green_128_warped,
    turbulence.taylor_green_256,
    convection.rayleigh_benard,
    turbulence.grid_turbulence,
    channels.channel,
    budget.channel_budget,
    budget.coarse_channel_budget,
    channels.channel_wale,
    channels.les_channel,
    channels.wall_modelled_channel,
    channels.scalar_channel,
    channels.open_channel,
    curved_turbulence.hill_1400,
    curved_turbulence.hill_5600,
    curved_turbulence.turbulent_pipe,
]
STUDIES = {study.__name__: study for study in SHORT_STUDIES + LONG_STUDIES}


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    options = parser.parse_args(argv)
    for name in options.studies:
        if name not in STUDIES:
            parser.error(f"no study '{name}'; there is: {', '.join(STUDIES)}")
    runner = Runner(options.output, options.figures, reuse=options.reuse)
    studies = [STUDIES[name] for name in options.studies] or SHORT_STUDIES
    missed = [study.__name__ for study in studies if not _passes(study, runner)]
    print(f"\nFigures are in {runner.figures}")
    if missed:
        print("Failed:", ", ".join(missed))
    print(f"{len(studies) - len(missed)} passed, {len(missed)} failed")
    return 1 if missed else 0


def _parser() -> argparse.ArgumentParser:
    def listing(studies: list[Study]) -> str:
        return "".join(f"  {study.__name__:25}{study.__doc__}\n" for study in studies)

    parser = argparse.ArgumentParser(
        prog="scripts/validate",
        description="Run the validation studies, draw their figures, and fail if one misses a target anew, or if a\n"
        "known miss changes. "
        "The variable SKEWFLOW names another program than build/openmp/skewflow.",
        epilog=f"studies run by default:\n{listing(SHORT_STUDIES)}\nlong ones, run by name:\n{listing(LONG_STUDIES)}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("studies", nargs="*", metavar="STUDY")
    parser.add_argument("--output", type=Path, default=ROOT / "results/validation", help="default: results/validation")
    parser.add_argument("--figures", type=Path, help="default: OUTPUT/figures")
    parser.add_argument("--reuse", action="store_true", help="keep finished runs of the same input, by whatever build")
    return parser


def _passes(study: Study, runner: Runner) -> bool:
    print(f"\n## {study.__name__}: {study.__doc__}\n\n{TABLE_HEAD}", flush=True)
    passed = True
    known = dict(KNOWN_MISSES.get(study.__name__, {}))
    try:
        for result in study(runner):
            check = replace(result, known_miss=known.pop(result.quantity, None))
            print(check.row(), flush=True)
            passed &= check.is_as_known
    except (StudyError, ResultError) as error:
        print(f"FAILED: {error}", flush=True)
        return False
    for quantity in known:
        print(f"FAILED: the known miss '{quantity}' is no longer checked", flush=True)
    return passed and not known
