"""A result held against its target. A result that is NaN misses every target."""

from __future__ import annotations

from dataclasses import dataclass, replace

TABLE_HEAD = f"| {'Quantity':58} | Reference  | Result            | Error    | Target     |      |\n|{'---|' * 6}"
_SAME_MISS = 0.03


class StudyError(Exception):
    """A study could not get its numbers."""


@dataclass(frozen=True)
class Check:
    quantity: str
    result: str
    reference: str = ""
    error: str = ""
    target: str = ""
    passed: bool = True
    known_miss: float | None = None  # the result with which it is known to miss its target

    @property
    def is_as_known(self) -> bool:
        """A known miss must stay what it was, so that the docs stay true whether it gets worse or is cured."""
        if self.known_miss is None:
            return self.passed
        return not self.passed and abs(float(self.result.split()[0]) / self.known_miss - 1) <= _SAME_MISS

    def give_or_take(self, sampling_error: float) -> Check:
        return replace(self, result=f"{float(self.result):.4g} ± {sampling_error:.2g}")

    def row(self) -> str:
        verdict = "" if not self.target else "ok" if self.passed else "MISS"
        if self.known_miss is not None:
            verdict = "known miss" if self.is_as_known else f"CHANGED from {self.known_miss:g}"
        numbers = f"{self.reference:10} | {self.result:17} | {self.error:8} | {self.target:10}"
        return f"| {self.quantity:58} | {numbers} | {verdict:4} |"


def near(quantity: str, result: float, reference: float, percent: float | None = None) -> Check:
    """Within `percent` of the reference; without it, the error is only reported."""
    error = 100 * (result / reference - 1)
    target = "" if percent is None else f"{percent:g}%"
    passed = percent is None or abs(error) <= percent
    return Check(quantity, f"{result:.6g}", f"{reference:.6g}", f"{error:+.2g}%", target, passed)


def below(quantity: str, result: float, bound: float) -> Check:
    return Check(quantity, f"{result:.3g}", target=f"< {bound:g}", passed=result < bound)


def above(quantity: str, result: float, bound: float) -> Check:
    return Check(quantity, f"{result:.3g}", target=f"> {bound:g}", passed=result > bound)


def of_order(quantity: str, result: float, order: int) -> Check:
    """An observed order of convergence, which may fall short of the formal one by a tenth of it."""
    return above(quantity, result, 0.9 * order)


def noted(quantity: str, result: float) -> Check:
    return Check(quantity, f"{result:.4g}")
