"""Open a skewflow result folder as NumPy arrays. `skewflow.plot` draws them."""

from .block import Block
from .errors import ResultError
from .result import Result
from .table import Array, Table, read_table

__all__ = ["Array", "Block", "Result", "ResultError", "Table", "read_table"]
