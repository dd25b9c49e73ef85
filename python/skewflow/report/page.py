"""The page around the sections."""

from __future__ import annotations

from collections.abc import Mapping

from .markup import Content, Html, tag

# The browser refuses scripts and requests, whatever the page may hold.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"

_STYLE = """
:root { color-scheme: only light; --line: #d8dde3; --faint: #57606a; }
* { box-sizing: border-box; }
body { margin: 0 auto; padding: 1rem; max-width: 78rem; color: #1c2127; background: white;
  font: 15px/1.45 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { margin: 0.3rem 0; font-size: 1.6rem; }
h2 { margin: 2.2rem 0 0.7rem; padding-bottom: 0.2rem; border-bottom: 1px solid var(--line); font-size: 1.25rem; }
h3 { margin: 1.4rem 0 0.4rem; font-size: 1rem; }
h1, h3, dd, li, tbody th { white-space: pre-wrap; }
nav { display: flex; flex-wrap: wrap; gap: 0.3rem 1.1rem; margin: 0.8rem 0; }
a { color: #0b5cad; }
.note, dt, footer { color: var(--faint); font-size: 0.87rem; }
.note { margin: 0.4rem 0; max-width: 52rem; }
footer { margin-top: 2.5rem; }
.status, .warnings li { margin: 0.5rem 0; padding: 0.5rem 0.8rem; border-left: 4px solid; }
.status.good { border-color: #1a7f37; background: #e9f7ec; }
.status.open { border-color: #0b5cad; background: #e8f1fb; }
.status.bad { border-color: #c62828; background: #fdecec; }
.warnings { margin: 0; padding: 0; list-style: none; }
.status.doubtful, .warnings li { border-color: #b26a00; background: #fff6e0; }
dl { display: grid; grid-template-columns: repeat(auto-fill, minmax(9.5rem, 1fr)); gap: 0.6rem 1.2rem; }
dd { margin: 0; font-weight: 600; }
.scrolls { overflow: auto; margin: 0.7rem 0; }
table { border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums; overflow-wrap: normal; }
th, td { padding: 0.25rem 1.3rem 0.25rem 0; border-bottom: 1px solid var(--line); text-align: left;
  vertical-align: top; }
thead th { color: var(--faint); font-weight: normal; vertical-align: bottom; }
tbody th { max-width: 14rem; font-weight: 600; overflow-wrap: break-word; }
td { white-space: nowrap; }
pre { margin: 0.5rem 0; padding: 0.7rem; overflow: auto; background: #f5f7f9; font-size: 0.85rem; }
details { margin: 0.6rem 0; }
summary { cursor: pointer; color: #0b5cad; }
.gallery { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(21rem, 100%), 1fr)); gap: 1rem 1.4rem;
  margin: 0.7rem 0; }
.gallery.wide { grid-template-columns: repeat(auto-fill, minmax(min(30rem, 100%), 1fr)); }
figure { margin: 0; break-inside: avoid; }
figcaption { font-size: 0.9rem; font-weight: 600; }
figure img { display: block; width: 100%; height: auto; }
.legend { display: flex; flex-wrap: wrap; gap: 0 0.9rem; font-size: 0.85rem; }
.legend i { display: inline-block; width: 1.1em; margin-right: 0.3em; border-top: 3px; vertical-align: middle; }
@media print { nav { display: none; } h2, h3 { break-after: avoid; } }
"""


def page(title: str, header: Content, sections: Mapping[str, Content], footer: str) -> str:
    anchors = {heading: heading.lower().replace(" ", "-") for heading in sections}
    head = [
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", f"{title}: skewflow report"),
        tag("style", Html(_STYLE)),
    ]
    links = tag("nav", (tag("a", heading, href=f"#{anchor}") for heading, anchor in anchors.items()))
    main = (tag("section", tag("h2", heading), sections[heading], id=anchor) for heading, anchor in anchors.items())
    body = [tag("header", tag("h1", title), header, links), tag("main", main), tag("footer", footer)]
    return f"<!DOCTYPE html>\n{tag('html', tag('head', head), tag('body', body), lang='en').source}\n"
