"""HTML in which every plain string is text. Only what `tag` made counts as markup."""

from __future__ import annotations

import html
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Union


@dataclass(frozen=True)
class Html:
    source: str


Content = Union[Html, str, None, Iterable["Content"]]

_WITHOUT_END = ("img", "meta")


def _source(content: Content) -> str:
    if isinstance(content, Html):
        return content.source
    if isinstance(content, str):
        return html.escape(content)
    return "".join(map(_source, content or ()))


def tag(element: str, /, *content: Content, **attributes: str) -> Html:
    """`class_` gives the attribute class, and `http_equiv` gives http-equiv."""
    pairs = "".join(f' {key.strip("_").replace("_", "-")}="{html.escape(text)}"' for key, text in attributes.items())
    end = "" if element in _WITHOUT_END else f"</{element}>"
    return Html(f"<{element}{pairs}>{_source(content)}{end}")


def number(value: object, digits: int = 5) -> str:
    """summary.json has null for a number that is not finite."""
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return "not finite"
    if isinstance(value, list):
        return "(" + ", ".join(number(entry, digits) for entry in value) + ")"
    if isinstance(value, int):
        return f"{value:,}"
    return f"{value + 0.0:.{digits}g}" if isinstance(value, float) else str(value)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def note(*content: Content) -> Html:
    return tag("p", *content, class_="note")


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Html:
    """The first entry of a row names it. A wide table scrolls within the page."""
    head = tag("tr", (tag("th", heading, scope="col") for heading in headings))
    body = (tag("tr", tag("th", name, scope="row"), (tag("td", cell) for cell in cells)) for name, *cells in rows)
    return tag("div", tag("table", tag("thead", head), tag("tbody", body)), class_="scrolls", tabindex="0")


def facts(pairs: Iterable[tuple[str, str]]) -> Html:
    return tag("dl", (tag("div", tag("dt", name), tag("dd", text)) for name, text in pairs))


def folded(title: str, *content: Content) -> Html:
    return tag("details", tag("summary", title), *content)


def gallery(figures: Iterable[Html | None], *, wide: bool = False) -> Html | None:
    drawn = [figure for figure in figures if figure]
    return tag("div", drawn, class_="gallery wide" if wide else "gallery") if drawn else None
