"""The budget of turbulent kinetic energy in the channel, and its statistics at the walls."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from skewflow import Result, Table

from . import figures
from .checks import Check, below, near, noted
from .measures import largest
from .runner import Runner

_REYNOLDS = 2792.8
_TRANSPORTS = ("turbulent_transport", "pressure_transport", "viscous_diffusion")
_TERMS = ("production", "dissipation", *_TRANSPORTS, "numerical", "sum")
_SPECTRUM_HEIGHT = 15  # in wall units


def _run(runner: Runner, n: int) -> Result:
    settings = {
        "physics.reynolds": _REYNOLDS,
        "statistics.budget": "true",
        "statistics.spectra.spanwise.along": "k",
        "output.surfaces": "[walls]",
    }
    return runner.run("channel", settings, n=n)


def _folded(table: Table, names: tuple[str, ...], unit: float) -> Table:
    return {name: (table[name] + table[name][::-1])[: len(table[name]) // 2] / (2 * unit) for name in names}


def _draw(runner: Runner, figure: str, run: Result, shear: float) -> None:
    re_tau = np.sqrt(shear) * _REYNOLDS
    budget, spectra = run.table("budget"), run.table("spectra/spanwise")
    y_plus = budget["y"][: len(budget["y"]) // 2] * re_tau
    rows = (spectra["j"] == 1 + np.argmin(abs(y_plus - _SPECTRUM_HEIGHT))) & (spectra["mode"] > 0)
    with figures.panels(runner, figure, 2, height=2.9) as (terms, spectrum):
        for name, values in _folded(budget, _TERMS, shear**2 * _REYNOLDS).items():
            terms.plot(y_plus, values, "k:" if name == "sum" else "-", label=name.replace("_", " "))
        terms.set(title="budget of k, in wall units", xlabel="y+", xlim=(0, 80))
        for name in ("uu", "vv", "ww"):
            premultiplied = spectra["mode"][rows] * spectra[name][rows] / shear
            spectrum.semilogx(2 * np.pi * re_tau / spectra["wavenumber"][rows], premultiplied, label=name)
        spectrum.set(title=f"premultiplied spectra near y+ = {_SPECTRUM_HEIGHT}", xlabel="spanwise wavelength+")


def _budget(runner: Runner, figure: str, n: int) -> Iterator[Check]:
    run = _run(runner, n)
    budget, profile, walls = run.table("budget"), run.table("statistics"), run.table("surface_statistics/walls")
    shear, peak = float(walls["shear_x"].mean()), budget["production"].max()
    yield below("largest sum of the terms, in % of the peak production", 100 * largest(budget["sum"]) / peak, 5)
    yield noted("the same less the change of k", 100 * largest(budget["sum"] - budget["change"]) / peak)
    yield noted("largest numerical term, likewise", 100 * largest(budget["numerical"]) / peak)
    from_profiles = (-profile["uv"] * np.gradient(profile["u"], profile["y"])).max()
    yield near("peak production, against -uv dU/dy of the profiles", peak, from_profiles)
    yield noted(
        "peak production in wall units", _folded(budget, ("production",), shear**2 * _REYNOLDS)["production"].max()
    )

    loads = run.summary["boundaries"]["walls"]
    drag = loads["mean"]["force"][0]
    yield near("mean shear on the faces, against the mean load", shear, drag / loads["area"], 1e-6)
    yield noted("sampling error of that load in %", 100 * loads["sampling_error"]["force"][0] / drag)
    yield noted("rms of the wall pressure over the shear", walls["p_rms"].mean() / shear)
    _draw(runner, figure, run, shear)


def channel_budget(runner: Runner) -> Iterator[Check]:
    """budget of turbulent kinetic energy in the channel, 48 x 64 x 48"""
    return _budget(runner, "channel_budget", 48)


def coarse_channel_budget(runner: Runner) -> Iterator[Check]:
    """the same on 24 x 32 x 24 cells"""
    return _budget(runner, "coarse_channel_budget", 24)
