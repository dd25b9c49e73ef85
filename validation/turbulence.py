"""The Taylor-Green vortex and the channel."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from skewflow import Result, Table

from . import figures, references
from .checks import Check, below, near, noted, of_order
from .measures import largest, order, time_mean
from .runner import Runner

_CHANNEL_REYNOLDS = 2792.8
_SETTLING_TIME = 30
_RESOLVED_TIME = 4


def tolerance_error(runner: Runner, n: int) -> float:
    """The largest relative difference in energy between default and tight tolerances, at the shipped CFL number."""
    settings = {"time.dt": 0.04 * 64 / n, "output": "{}"}
    default = runner.run("taylor_green_3d", settings, n=n)
    converged = runner.run("taylor_green_3d", settings | {"scheme.outer_tolerance": 1e-6}, n=n)
    return largest(default.history["kinetic_energy"] / converged.history["kinetic_energy"] - 1)


def default_tolerances(runner: Runner) -> Iterator[Check]:
    """default against tight tolerances, warped Taylor-Green vortex, 64^3"""
    yield below("largest difference in energy in %, up to t = 10", 100 * tolerance_error(runner, 64), 0.1)


def _run_taylor_green(runner: Runner, n: int, warp: float, step: str) -> Result:
    return runner.run("taylor_green_3d", {"time": f"{{end: 10, {step}}}", "output": "{}"}, n=n, warp=warp)


def _taylor_green(runner: Runner, figure: str, n: int, warp: float, step: str, percent: float) -> Iterator[Check]:
    run = _run_taylor_green(runner, n, warp, step)
    reference = references.table("taylor_green")
    time, energy = run.history["time"], run.history["kinetic_energy"]
    dissipation = -np.gradient(energy, time)
    sampled = np.interp(reference["t"], time, energy)
    worst = np.argmax(abs(sampled / reference["kinetic_energy"] - 1))
    quantity = f"energy at its worst, t = {reference['t'][worst]:g}"
    yield near(quantity, sampled[worst], reference["kinetic_energy"][worst], percent)
    yield near("peak dissipation", dissipation.max(), references.value("taylor_green", "peak_dissipation"))
    yield near("time of the peak", time[dissipation.argmax()], references.value("taylor_green", "peak_time"))

    with figures.panels(runner, figure, 3, height=2.9) as (picture, decay, rate):
        figures.field(picture, [run.fields()[0].layer("j", n // 8)], "speed", "speed at t = 10, layer j = N / 8")
        for axes, name, values in ((decay, "kinetic_energy", energy), (rate, "dissipation", dissipation)):
            axes.plot(time, values, label=f"{n}³, warp {warp}")
            figures.dots(axes, reference["t"][::4], reference[name][::4], "spectral, 512³")
            axes.set(title=name.replace("_", " "), xlabel="t")


def taylor_green_128(runner: Runner) -> Iterator[Check]:
    """Taylor-Green vortex, Re = 1600, 128^3 Cartesian"""
    return _taylor_green(runner, "taylor_green_128", 128, 0, "cfl: 1.4", 4)


def taylor_green_128_warped(runner: Runner) -> Iterator[Check]:
    """the same on the warped grid"""
    yield from _taylor_green(runner, "taylor_green_128_warped", 128, 0.5, "dt: 0.02", 7)
    # Later on the flow has scales that neither grid resolves, and so no order.
    reference = references.table("taylor_green")
    early = reference["t"] <= _RESOLVED_TIME
    errors = []
    for n in (64, 128):
        history = _run_taylor_green(runner, n, 0.5, f"dt: {0.02 * 128 / n}").history
        energy = np.interp(reference["t"][early], history["time"], history["kinetic_energy"])
        errors.append(largest(energy / reference["kinetic_energy"][early] - 1))
    yield of_order(f"order of the energy's error up to t = {_RESOLVED_TIME}, 64^3 to 128^3", order(errors), 2)


def taylor_green_256(runner: Runner) -> Iterator[Check]:
    """the same, 256^3 Cartesian"""
    return _taylor_green(runner, "taylor_green_256", 256, 0, "cfl: 1.4", 2)


def _run_channel(runner: Runner, n: int, duration: float, wale: bool = False) -> Result:
    """Continues a coarse run that has turned turbulent, and averages over `duration` once the flow has settled."""
    start = runner.run("channel", {"time.end": 120, "physics.reynolds": _CHANNEL_REYNOLDS}, n=24)
    settings = {
        "physics.reynolds": _CHANNEL_REYNOLDS,
        "initial": "{}",
        "initial.from": start.folder,
        "statistics.start": _SETTLING_TIME,
        "time.end": _SETTLING_TIME + duration,
    }
    return runner.run("channel", settings | ({"physics.les.model": "wale"} if wale else {}), n=n)


def _in_wall_units(run: Result) -> tuple[float, Table]:
    """Re_tau, and the profiles with both halves of the channel folded into one."""
    loads, profile = run.table("boundaries/walls"), run.table("statistics")
    shear = time_mean(loads["time"], loads["force_x"], _SETTLING_TIME) / run.summary["boundaries"]["walls"]["area"]
    re_tau, half = np.sqrt(shear) * _CHANNEL_REYNOLDS, len(profile["y"]) // 2
    folded = {name: (values + values[::-1])[:half] / 2 for name, values in profile.items()}
    scaled = {f"{q}_rms": np.sqrt(folded[q + q] / shear) for q in "uvw"}
    y = profile["y"][:half]
    return re_tau, scaled | {"y": y, "y_plus": y * re_tau, "U_plus": folded["u"] / np.sqrt(shear)}


def _channel_checks(run: Result, label: str, held_to_targets: bool) -> Iterator[Check]:
    reference = references.table("channel")
    re_tau, profile = _in_wall_units(run)
    error = 100 * largest(profile["U_plus"] / np.interp(profile["y"], reference["y"], reference["U_plus"]) - 1)
    peak, reference_peak = profile["u_rms"].max(), reference["u_rms"].max()
    yield near(f"Re_tau, {label}", re_tau, references.value("channel", "re_tau"), 5 if held_to_targets else None)
    quantity = f"largest error of U+ in %, {label}"
    yield below(quantity, error, 5) if held_to_targets else noted(quantity, error)
    yield near(f"peak u_rms, {label}", peak, reference_peak, 10 if held_to_targets else None)


def _draw_channel(runner: Runner, figure: str, runs: dict[str, Result]) -> None:
    reference = {name: values[3::2] for name, values in references.table("channel").items()}
    with figures.panels(runner, figure, 3, height=2.9) as (picture, mean, fluctuation):
        (block,) = next(iter(runs.values())).fields()
        figures.field(picture, [block.layer("i")], "u", "u across the channel", limits=(0, 1.2))
        for number, (label, run) in enumerate(runs.items()):
            _, profile = _in_wall_units(run)
            mean.semilogx(profile["y_plus"], profile["U_plus"], label=label)
            for quantity in "uvw":
                fluctuation.plot(profile["y_plus"], profile[f"{quantity}_rms"], f"C{number}")
        figures.dots(mean, reference["y_plus"], reference["U_plus"], "Moser, Kim and Mansour")
        for quantity in "uvw":
            figures.dots(fluctuation, reference["y_plus"], reference[f"{quantity}_rms"])
        mean.set(title="U+", xlabel="y+")
        fluctuation.set(title="rms of u, w, v (from the top)", xlabel="y+")


def channel(runner: Runner) -> Iterator[Check]:
    """turbulent channel, Re_tau = 180"""
    run = _run_channel(runner, 48, 150)
    yield from _channel_checks(run, "48 x 64 x 48", held_to_targets=True)
    _draw_channel(runner, "channel", {"48 x 64 x 48": run})


def channel_wale(runner: Runner) -> Iterator[Check]:
    """the channel on 24 x 32 x 24 cells, with WALE and with no model"""
    runs = {"WALE": _run_channel(runner, 24, 300, wale=True), "no model": _run_channel(runner, 24, 300)}
    for label, run in runs.items():
        yield from _channel_checks(run, label, held_to_targets=False)
    _draw_channel(runner, "channel_wale", runs)
