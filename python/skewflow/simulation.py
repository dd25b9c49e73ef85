"""A running case: step it, read it, and change it between steps."""

from __future__ import annotations

import contextlib
import importlib.util
import json
import math
import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .errors import DivergenceError, InputError
from .table import Array, Table

if TYPE_CHECKING:
    from . import _core


class DeviceArray(Protocol):
    """For the `from_dlpack` of NumPy, CuPy, PyTorch or JAX."""

    def __dlpack__(self, **options: Any) -> Any: ...
    def __dlpack_device__(self) -> tuple[int, int]: ...


class Communicator(Protocol):
    """What is needed of mpi4py's."""

    def py2f(self) -> int: ...


@dataclass(frozen=True, eq=False)
class Load:
    """Sums over a boundary. The force and the moment are the fluid's on it, with three entries."""

    area: float
    force: Array
    moment: Array
    flow_rate: float  # out of the domain
    heat_flow: float  # into the fluid


@dataclass(frozen=True)
class Patch:
    """The cells that a rank holds of a block: `field(name, block)[index]`."""

    block: int
    index: tuple[slice, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(part.stop - part.start for part in self.index)


def _plain(value: object) -> object:
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"a case holds numbers, texts, lists and dicts, but no {type(value).__name__}")


def _yaml(value: object) -> str:
    return json.dumps(value, default=_plain, ensure_ascii=False)  # JSON is YAML


def _compiled_simulation() -> type[_core.Simulation]:
    if importlib.util.find_spec("._core", __package__) is None:
        raise ImportError(
            "this skewflow package only reads results. For Simulation, uninstall it and pip install the top folder "
            "of the repository, which compiles the solver; see docs/python.md"
        )
    from . import _core

    return _core.Simulation


def _started_world() -> Communicator | None:
    mpi = sys.modules.get("mpi4py.MPI")
    is_shared = mpi is not None and mpi.Is_initialized() and not mpi.Is_finalized() and mpi.COMM_WORLD.size > 1
    return mpi.COMM_WORLD if mpi is not None and is_shared else None


def _fitted(name: str, value: ArrayLike, shapes: Sequence[tuple[int, ...]], unit: str) -> list[Array]:
    """An array of each shape, from a list with a value for each, or from one value for all."""
    values = list(value) if isinstance(value, (list, tuple)) else [value] * len(shapes)
    if len(values) != len(shapes):
        raise InputError(
            f"the new {name} is a list of {len(values)}, but needs {len(shapes)}: an array for each {unit}"
        )
    arrays = []
    for own, shape in zip(values, shapes):
        try:
            arrays.append(np.broadcast_to(np.asarray(own).astype(float, casting="same_kind", copy=False), shape))
        except (TypeError, ValueError) as error:
            raise InputError(f"the new {name} must be real numbers in a {unit}'s shape {shape}: {error}") from None
    return arrays


class Simulation:
    """A case, from its file or from a dict with the same keys. Nothing is written to disk.

    `settings` replace keys as `skewflow run --set` does, as in {"physics.reynolds": 400}. Under mpi4py the ranks of
    `comm`, by default all, share the grid, and all of them must call each method alike.

    Arrays are copies, indexed [k, j, i], in 2D [j, i]. Blocks count from 0.
    """

    def __init__(
        self,
        case: str | os.PathLike[str] | Mapping[str, Any],
        settings: Mapping[str, Any] | None = None,
        *,
        comm: Communicator | None = None,
    ) -> None:
        if not isinstance(case, (str, os.PathLike, Mapping)):
            raise TypeError(f"the case must be a path or a dict, not {type(case).__name__}")
        if not isinstance(settings, (Mapping, type(None))):
            raise TypeError("the settings must be a dict, as in {'physics.reynolds': 400}")
        compiled = _compiled_simulation()
        texts = [
            f"{key}={value if isinstance(value, str) else _yaml(value)}" for key, value in (settings or {}).items()
        ]
        self._comm = _started_world() if comm is None else comm
        self._check_ranks()
        handle = None if self._comm is None else self._comm.py2f()
        self._compiled = (
            compiled.from_text(_yaml(case), texts, handle)
            if isinstance(case, Mapping)
            else compiled(case, texts, handle)
        )

    def _check_ranks(self) -> None:
        if self._comm is not None and not self._comm:
            raise InputError("the communicator is null, or has been freed")

    @property
    def _solver(self) -> _core.Simulation:
        self._check_ranks()
        return self._compiled

    def step(self, until: float = math.inf) -> bool:
        """Takes a step and returns True, unless the run is finished or has reached `until`, where steps end exactly.

        Raises DivergenceError if the step blows up, or if a steady run has given up.
        """
        has_stepped = self._solver.step(until)
        if not has_stepped and self._solver.gave_up():
            raise DivergenceError(
                f"did not converge in {self.steps} steps: the residual is {self.residual:.3g}. If it is still falling, "
                "raise time.max_steps; if not, the flow may be unsteady, or the grid too coarse for it"
            )
        return has_stepped

    def run(self, until: float = math.inf) -> None:
        """Steps to `until`, or to the end. Ctrl-C interrupts it between two steps, and the run can go on from there."""
        while self.step(until):
            pass

    @property
    def finished(self) -> bool:
        """At the case's end time or step limit, or converged if it is steady."""
        return self._solver.finished()

    @property
    def steps(self) -> int:
        return self._solver.steps()

    @property
    def time(self) -> float:
        """A steady run's time counts its steps."""
        return self._solver.time()

    @property
    def kinetic_energy(self) -> float:
        """The mean over the volume."""
        return self._solver.kinetic_energy()

    @property
    def residual(self) -> float:
        """What `time.tolerance` bounds in a steady run."""
        return self._solver.residual()

    @property
    def warnings(self) -> list[str]:
        """The reasons to doubt the run so far."""
        return self._solver.warnings()

    @property
    def shapes(self) -> list[tuple[int, ...]]:
        """The shape of each block's arrays."""
        return [self._in_array_order(cells) for cells in self._solver.blocks()]

    @property
    def patches(self) -> list[Patch]:
        """The parts of the grid that this rank holds. On one rank they are the blocks."""
        return [
            Patch(own.block, self._in_array_order([slice(low, low + n) for low, n in zip(own.first, own.cells)]))
            for own in self._solver.patches()
        ]

    def _in_array_order(self, along_ijk: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(reversed(along_ijk[: self._solver.dimensions()]))

    def field(self, name: str, block: int = 0) -> Array:
        """The cell values of a whole block, on every rank: `u`, `v`, `w`, `p`, `T`, `x`, `vorticity_z` and so on."""
        return self._solver.field(name, block).reshape(self.shapes[block])

    def local_field(self, name: str) -> list[Array]:
        """The same for each of `patches`."""
        return [values.reshape(own.shape) for values, own in zip(self._solver.local_field(name), self.patches)]

    def device_field(self, name: str) -> list[DeviceArray]:
        """The same in the device's memory."""
        return self._solver.device_field(name)

    def loads(self) -> dict[str, Load]:
        """By the boundaries' names."""
        return {
            name: Load(own.area, np.array(own.force), np.array(own.moment), own.flow_rate, own.heat_flow)
            for name, own in self._solver.loads().items()
        }

    def probes(self) -> dict[str, Table]:
        """For each of `output.probes` its columns `x`, `y`, `z`, `u`, `v`, `w`, `p`..., with an entry a point."""
        return {
            name: {column: np.array(values) for column, values in table.items()}
            for name, table in self._solver.probes().items()
        }

    def constants(self) -> dict[str, float]:
        """The present values of the case's `constants`."""
        return self._solver.constants()

    def set_constants(self, /, **values: float) -> None:
        """Boundaries reach their new values at the end of the next step; all else has them throughout it.

        Raises InputError if the grid or the scheme would change, or the case would be invalid.
        """
        self._solver.set_constants({name: float(value) for name, value in values.items()})

    def set_fields(self, /, **values: ArrayLike) -> None:
        """Replaces some of `u`, `v`, `w` and the scalars, by an array, a number, or a list with one for each block.

        The velocity is then made free of divergence, so give its components in one call.
        """
        self._set_fields(values, whole_blocks=True)

    def set_local_fields(self, /, **values: ArrayLike) -> None:
        """The same with a list for `patches`."""
        self._set_fields(values, whole_blocks=False)

    def _set_fields(self, values: Mapping[str, ArrayLike], whole_blocks: bool) -> None:
        patches = self.patches
        local: dict[str, list[Array]] = {name: [] for name in values}
        try:
            for name, value in values.items():
                if whole_blocks:
                    blocks = _fitted(name, value, self.shapes, "block")
                    arrays = [blocks[own.block][own.index] for own in patches]
                else:
                    arrays = _fitted(name, value, [own.shape for own in patches], "patch")
                local[name] = [np.ascontiguousarray(array) for array in arrays]
        except InputError:
            with contextlib.suppress(InputError):
                self._solver.set_fields(local)  # is refused, so that the other ranks do not wait for this one
            raise
        self._solver.set_fields(local)
