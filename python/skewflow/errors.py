"""The package's one exception."""

from collections.abc import Iterable


class ResultError(Exception):
    """A result is missing or unreadable, or does not hold what was asked for."""


def not_among(kind: str, name: str, choices: Iterable[str]) -> ResultError:
    return ResultError(f"no {kind} '{name}'; there is: {', '.join(choices) or 'none'}")
