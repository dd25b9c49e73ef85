"""Turbulent channels: resolved, as large-eddy simulations, with a wall model, with a scalar, and with an inflow."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from skewflow import Array, Result, Table

from . import figures, references
from .averages import mean_shear, spanwise_strips, standard_error
from .checks import Check, below, near, noted
from .measures import largest
from .runner import Runner

_SETTLING_TIME = 30
_RECYCLING = {
    "boundaries.inlet.turbulence": "null",
    "boundaries.inlet.recycle": "[6, 0, 0]",
    "initial.noise": "{amplitude: 0.12, length: 0.5}",
    "time.end": 150,
    "statistics.start": 80,
}


def _folded(values: Array) -> Array:
    """Of values at [j, i]: the mean along i and over both halves."""
    profile = values.mean(axis=1)
    return np.asarray((profile + profile[::-1])[: len(profile) // 2] / 2)


@dataclass
class Channel:
    """A run in wall units. `problem` names its reference."""

    run: Result
    problem: str
    start: float  # of the statistics

    def __post_init__(self) -> None:
        shear, error = mean_shear(self.run, "walls", self.start)
        self.u_tau = np.sqrt(shear)
        self.re_tau = self.u_tau * references.value(self.problem, "reynolds")
        self.relative_error = error / shear  # of the shear
        y = self.run.table("statistics")["y"]
        self.y = y[: len(y) // 2]

    def profiles(self, name: str, unit: float) -> list[Table]:
        """The mean and the rms of a field: over the whole span, and then over each strip of it."""
        return [
            {
                "mean": _folded(part[name]) / unit,
                "rms": np.sqrt(_folded(part[2 * name] - part[name].mean(axis=1, keepdims=True) ** 2)) / unit,
            }
            for part in spanwise_strips(self.run, [name, 2 * name])
        ]

    def re_tau_check(self, label: str, percent: float | None) -> Check:
        check = near(f"Re_tau, {label}", self.re_tau, references.value(self.problem, "re_tau"), percent)
        return check.give_or_take(self.re_tau * self.relative_error / 2)

    def profile_error(self, first_row: int = 0) -> tuple[float, float]:
        """The largest error of U+ in %, and its sampling error."""
        reference = references.table(self.problem)
        expected = np.interp(self.y, reference["y"], reference["U_plus"])
        whole, *strips = [100 * (p["mean"] / expected - 1)[first_row:] for p in self.profiles("u", self.u_tau)]
        return largest(whole), standard_error(strips)

    def checks(self, label: str, percent: float | None, rms_percent: float | None = None) -> Iterator[Check]:
        yield self.re_tau_check(label, percent)
        quantity, (error, sampling) = f"largest error of U+ in %, {label}", self.profile_error()
        yield (below(quantity, error, 5) if rms_percent else noted(quantity, error)).give_or_take(sampling)
        peak, *strips = [p["rms"].max() for p in self.profiles("u", self.u_tau)]
        check = near(f"peak u_rms, {label}", peak, references.table(self.problem)["u_rms"].max(), rms_percent)
        yield check.give_or_take(standard_error(strips))


def _draw(runner: Runner, figure: str, channels: dict[str, Channel]) -> None:
    first = next(iter(channels.values()))
    reference = {name: values[1:] for name, values in references.table(first.problem).items()}
    y_plus = reference["y"] * references.value(first.problem, "re_tau")
    with figures.panels(runner, figure, 3, height=2.9) as (picture, mean, fluctuation):
        figures.field(picture, [first.run.fields()[0].layer("i")], "u", "u across the channel", limits=(0, 1.2))
        for label, flow in channels.items():
            profile = flow.profiles("u", flow.u_tau)[0]
            mean.semilogx(flow.y * flow.re_tau, profile["mean"], label=label)
            fluctuation.plot(flow.y * flow.re_tau, profile["rms"])
        figures.dots(mean, y_plus, reference["U_plus"], "DNS")
        figures.dots(fluctuation, y_plus, reference["u_rms"])
        mean.set(title="U+", xlabel="y+", xlim=(0.8 * first.y[0] * first.re_tau, None))
        fluctuation.set(title="rms of u", xlabel="y+")


def _run_channel(runner: Runner, n: int, duration: float, model: str = "none") -> Channel:
    """Continues a coarse run that has turned turbulent, and averages over `duration` once the flow has settled."""
    start = runner.run("channel", {"time.end": 120}, n=24)
    settings = {
        "initial": "{}",
        "initial.from": start.folder,
        "statistics.start": _SETTLING_TIME,
        "time.end": _SETTLING_TIME + duration,
        "physics.les": model,
    }
    return Channel(runner.run("channel", settings, n=n), "channel", _SETTLING_TIME)


def channel(runner: Runner) -> Iterator[Check]:
    """turbulent channel, Re_tau = 180"""
    flow = _run_channel(runner, 48, 150)
    yield from flow.checks("48 x 64 x 48", 5, 10)
    _draw(runner, "channel", {"48 x 64 x 48": flow})


def default_step(runner: Runner) -> Iterator[Check]:
    """the channel on 24 x 32 x 24 cells: default steps against careful ones"""
    default, careful = (
        Channel(runner.run("channel", {"time.end": 500, **settings}, n=24), "channel", 100)
        for settings in ({}, {"time.accuracy": 4e-4})
    )
    sampling = np.hypot(default.relative_error, careful.relative_error) * default.re_tau / 2
    yield near("Re_tau, against that with a tenth of the error", default.re_tau, careful.re_tau, 2).give_or_take(
        sampling
    )


def channel_wale(runner: Runner) -> Iterator[Check]:
    """the channel on 24 x 32 x 24 cells, with WALE and with no model"""
    for model in ("wale", "none"):
        yield from _run_channel(runner, 24, 300, model).checks(model, None)


def les_channel(runner: Runner) -> Iterator[Check]:
    """channel at Re_tau = 395, with the recommended model and with none"""
    modelled = Channel(runner.run("les_channel"), "channel_395", 60)
    plain = Channel(runner.run("les_channel", {"physics.les": "none"}), "channel_395", 60)
    yield from modelled.checks("model", 5)
    yield from plain.checks("no model", None)
    errors = [abs(flow.re_tau / references.value("channel_395", "re_tau") - 1) for flow in (modelled, plain)]
    yield below("error of Re_tau, with the model over without", errors[0] / errors[1], 1)
    _draw(runner, "les_channel", {"model": modelled, "no model": plain})


def wall_modelled_channel(runner: Runner) -> Iterator[Check]:
    """channel at Re_tau = 2000, with a wall model and 32 cells across"""
    flow = Channel(runner.run("wall_modelled_channel"), "channel_2000", 80)
    friction = (references.value("channel_2000", "re_tau") / references.value("channel_2000", "reynolds")) ** 2
    yield near("friction", flow.u_tau**2, friction, 6).give_or_take(flow.relative_error * flow.u_tau**2)
    error, sampling = flow.profile_error(first_row=2)
    yield below("largest error of U+ in %, from the sampled cell up", error, 5).give_or_take(sampling)
    _draw(runner, "wall_modelled_channel", {"wall model": flow})


def scalar_channel(runner: Runner) -> Iterator[Check]:
    """channel at Re_tau = 150 with a passive scalar, Sc = 0.71"""
    flow = Channel(runner.run("scalar_channel"), "channel_scalar", 200)
    yield flow.re_tau_check("48 x 64 x 48", None)
    wall_flux = 1 / (0.71 * references.value("channel_scalar", "reynolds"))  # all that the source gives
    whole, *strips = flow.profiles("theta", wall_flux / flow.u_tau)
    check = near("mean at the centre", whole["mean"][-1], references.value("channel_scalar", "centre"), 6)
    yield check.give_or_take(standard_error([strip["mean"][-1] for strip in strips]))
    check = near("peak rms", whole["rms"].max(), references.value("channel_scalar", "peak_rms"), 6)
    yield check.give_or_take(standard_error([strip["rms"].max() for strip in strips]))


def open_channel(runner: Runner) -> Iterator[Check]:
    """a channel with synthetic and with recycled inflow, against the periodic one"""
    periodic = _run_channel(runner, 30, 200)
    friction = periodic.u_tau**2
    yield noted("friction of the periodic channel", friction).give_or_take(friction * periodic.relative_error)
    with figures.panels(runner, "open_channel", 1, height=2.4) as (axes,):
        for label, settings in {"synthetic": {}, "recycled": _RECYCLING}.items():
            run = runner.run("open_channel", settings)
            x = run.fields()[0].centres[0, 0, :, 0]
            viscous = 1 / (references.value("channel", "reynolds") * periodic.y[0])
            whole, *strips = [viscous * part["u"][[0, -1]].mean(axis=0) for part in spanwise_strips(run, ["u"])]
            there = (x > 20) & (x < 22)
            check = near(f"friction from x = 20 to 22, {label}", whole[there].mean(), friction, 10)
            yield check.give_or_take(standard_error([strip[there].mean() for strip in strips]))
            axes.plot(x, whole / friction, label=label)
        axes.set(title="friction, over that of the periodic channel", xlabel="x", ylim=(0.5, 1.5))
        axes.axhline(1, color="black", linewidth=0.6)
