"""The package's exceptions."""

from collections.abc import Iterable


class ResultError(Exception):
    """A result is missing or unreadable, or does not hold what was asked for."""


class InputError(ValueError):
    """A case, a constant or a field that the solver refuses. The simulation is as it was."""


class DivergenceError(RuntimeError):
    """A step blew up, or a steady run did not converge."""


def not_among(kind: str, name: str, choices: Iterable[str]) -> ResultError:
    return ResultError(f"no {kind} '{name}'; there is: {', '.join(choices) or 'none'}")
