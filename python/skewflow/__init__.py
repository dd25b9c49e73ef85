"""Drive the skewflow solver, and open its result folders as NumPy arrays. `skewflow.plot` draws them."""

from .block import Block
from .errors import DivergenceError, InputError, ResultError
from .result import Result
from .simulation import Load, Patch, Simulation
from .table import Array, Table, read_table

__all__ = [
    "Array",
    "Block",
    "DivergenceError",
    "InputError",
    "Load",
    "Patch",
    "Result",
    "ResultError",
    "Simulation",
    "Table",
    "read_table",
]
