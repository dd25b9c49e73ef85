"""The command `skewflow-plot`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from . import plot
from .block import Block
from .errors import ResultError, not_among
from .result import Result
from .table import Array, Table, read_table

_BAD_INPUT = 2
_WRITE_FAILED = 4


def main(argv: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(argv)
    write, ending = (_write_report, "html") if options.command == "report" else (_write_picture, "png")
    output = options.output or options.result / f"{options.command}.{ending}"
    try:
        write(Result(options.result), output, options)
    except (ResultError, ValueError, OSError) as error:
        print(f"skewflow-plot: {error}", file=sys.stderr)
        return _WRITE_FAILED if isinstance(error, OSError) else _BAD_INPUT
    print(output)
    return 0


def _write_picture(result: Result, output: Path, options: argparse.Namespace) -> None:
    figure = Figure(layout="constrained")
    options.draw(figure, result, options)
    figure.savefig(output, dpi=150, bbox_inches="tight")


def _write_report(result: Result, output: Path, options: argparse.Namespace) -> None:
    from .report import write_report  # pictures need no YAML

    if output.suffix.lower() not in (".html", ".htm"):
        raise ResultError(f"{output}: the name of a report must end in .html")
    for log in options.log:
        if not log.is_file():
            raise ResultError(f"--log {log}: no such file")
    write_report(result, output, options.log)


def _parser() -> argparse.ArgumentParser:
    common = argparse.ArgumentParser(add_help=False)
    common.add_argument("result", type=Path, help="a result folder")
    common.add_argument("-o", "--output", type=Path, help="a PNG, PDF or SVG file (default: RESULT/COMMAND.png)")
    curves = argparse.ArgumentParser(add_help=False)
    curves.add_argument("--reference", type=Path, help="a CSV file whose columns of the same names are drawn as dots")
    curves.add_argument("--log", action="store_true", help="magnitudes on a logarithmic axis")

    parser = argparse.ArgumentParser(prog="skewflow-plot", description="Draw a skewflow result, or report on it.")
    commands = parser.add_subparsers(dest="command", required=True)

    report = commands.add_parser("report", help="one HTML page about a run, which may still be going")
    report.add_argument("result", type=Path, help="a result folder")
    report.add_argument("-o", "--output", type=Path, help="an HTML file (default: RESULT/report.html)")
    report.add_argument(
        "--log", type=Path, action="append", default=[], help="the run's printed output, for its warnings so far"
    )

    field = commands.add_parser("field", parents=[common], help="fields on the curved grid, a panel each")
    field.add_argument("names", nargs="*", help="u, v, w, p, T, speed, vorticity_z... (default: p, and T if solved)")
    field.add_argument("--streamlines", action="store_true", help="draw streamlines on top")
    field.add_argument("--grid", action="store_true", help="draw the grid lines on top")
    field.add_argument("--slice", type=_layer, help="a layer of a 3D grid, such as j or j=12 (default: the middle k)")
    field.add_argument("--block", type=int, action="append", help="only this block, counted from 1; may be repeated")
    field.add_argument("--window", type=float, nargs=4, metavar=("LEFT", "RIGHT", "BOTTOM", "TOP"))
    field.add_argument("--limits", type=float, nargs=2, metavar=("LOW", "HIGH"), help="of the colour scale")
    field.add_argument("--plane", metavar="NAME", help="one of output.planes instead of a snapshot")
    source = field.add_mutually_exclusive_group()
    source.add_argument("--time", type=float, help="the snapshot nearest to this time (default: the last)")
    source.add_argument("--statistics", action="store_true", help="time averages instead of a snapshot")
    field.set_defaults(draw=_draw_fields)

    history = commands.add_parser("history", parents=[common, curves], help="columns of history.csv against time")
    history.add_argument("columns", nargs="*", default=["kinetic_energy"], help="default: kinetic_energy")
    history.set_defaults(draw=_draw_curves, table="history", along="time")

    profile = commands.add_parser("profile", parents=[common, curves], help="columns of any table against another")
    profile.add_argument("table", help="samples/NAME, surfaces/NAME, boundaries/NAME, probes/NAME or statistics")
    profile.add_argument("along", help="the column on the horizontal axis")
    profile.add_argument("columns", nargs="+", help="the columns to draw")
    profile.set_defaults(draw=_draw_curves)
    return parser


def _layer(text: str) -> tuple[str, int | None]:
    direction, equals, index = text.partition("=")
    if direction not in ("i", "j", "k") or (equals and not index.isdecimal()):
        raise argparse.ArgumentTypeError(f"'{text}' is not a layer such as k or k=12")
    return direction, int(index) if equals else None


def _chosen_blocks(result: Result, options: argparse.Namespace) -> list[Block]:
    if options.plane is None:
        blocks = result.statistics() if options.statistics else result.fields(options.time)
    elif options.statistics:
        raise ResultError("a plane has no statistics: give --plane or --statistics")
    else:
        blocks = result.plane(options.plane, options.time)
    if options.block:
        if not all(1 <= number <= len(blocks) for number in options.block):
            raise ResultError(f"--block must be from 1 to {len(blocks)}")
        blocks = [blocks[number - 1] for number in options.block]
    if options.slice or blocks[0].dimensions == 3:
        blocks = [block.layer(*(options.slice or ())) for block in blocks]
    return blocks


def _draw_fields(figure: Figure, result: Result, options: argparse.Namespace) -> None:
    blocks = _chosen_blocks(result, options)
    names = options.names or [name for name in blocks[0].fields if name.endswith(("pressure", "temperature"))]
    if not names:
        raise ResultError(f"name the fields to draw; there is: {', '.join(blocks[0].fields)}")
    for row, name in enumerate(names, 1):
        axes = figure.add_subplot(len(names), 1, row, title=name)
        if options.window:
            axes.axis(options.window)
        plot.field(axes, blocks, name, limits=options.limits)
        if options.grid:
            plot.grid(axes, blocks)
        if options.streamlines:
            plot.streamlines(axes, blocks)
    figure.set_size_inches(7, len(names) * (0.9 + 5.5 * min(axes.get_data_ratio(), 1)))


def _draw_curves(figure: Figure, result: Result, options: argparse.Namespace) -> None:
    def column(table: Table, name: str) -> Array:
        if name not in table:
            raise not_among("column", name, table)
        return abs(table[name]) if options.log and name != options.along else table[name]

    table = result.table(options.table)
    reference = read_table(options.reference) if options.reference else {}
    if reference and not set(reference) & set(options.columns):
        raise not_among("reference column", options.columns[0], reference)
    axes = figure.add_subplot(xlabel=options.along, yscale="log" if options.log else "linear")
    for name in options.columns:
        (line,) = axes.plot(column(table, options.along), column(table, name), label=name)
        if name in reference:
            along, values = column(reference, options.along), column(reference, name)
            axes.plot(along, values, "o", color=line.get_color(), fillstyle="none", label=f"{name}, reference")
    axes.legend()
