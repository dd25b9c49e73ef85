"""Writes, runs and reads cases of CaNS (github.com/CaNS-World/CaNS), whose program the user has built."""

import re
import resource
from collections.abc import Mapping
from pathlib import Path
from statistics import median

import common
import numpy as np
from numpy.typing import NDArray

Field = NDArray[np.float64]


def listed(*values: object) -> str:
    return ", ".join(map(str, values))


class Case:
    """A box that is periodic but for walls in z. Its fields are indexed [z, y, x]."""

    def __init__(self, folder: Path, cells: tuple[int, int, int], has_walls: bool, **entries: object) -> None:
        self.folder = folder
        self.shape = cells[::-1]
        velocity, pressure = (listed(*["'P'"] * 4, *[repr(end if has_walls else "P")] * 2) for end in "DN")
        self.entries = {
            "ng": listed(*cells),
            "gtype": 1,
            "gr": 0,
            "cbcvel": listed(*[velocity] * 3),
            "cbcpre": pressure,
            "bcvel": "18*0.",
            "bcpre": "6*0.",
            "cfl": 0.95,  # of its limit of stability
            "dtmax": 1e5,
            "icheck": 10,
            "stop_type": "F, T, F",
            "dims": "0, 0",
            **dict.fromkeys(("iout0d", "iout1d", "iout2d", "iout3d", "isave"), 0),
            **entries,
        }
        (folder / "data").mkdir(parents=True)

    def start_from(self, fields: Mapping[str, Field]) -> None:
        self.entries["restart"] = "T"
        for name, values in fields.items():
            np.append(values.ravel(), [0, 0]).tofile(self.folder / f"data/fld_{name}.bin")

    def run(self, program: Path, ranks: int, implicit_in_z: bool = False) -> common.Timing:
        """Each step counts with the median time, which leaves out the writing of fields."""
        flag = "T" if implicit_in_z else "F"
        groups: dict[str, Mapping[str, object]] = {
            "dns": self.entries,
            "numerics": {"is_impdiff": flag, "is_impdiff_1d": flag},
            "other_options": {"is_debug": "F", "is_timing": "T"},
        }
        lines = [
            [f"&{name}", *(f"{key} = {value}" for key, value in group.items()), "/"] for name, group in groups.items()
        ]
        (self.folder / "input.nml").write_text("".join(f"{line}\n" for group in lines for line in group))
        resource.setrlimit(resource.RLIMIT_STACK, (resource.getrlimit(resource.RLIMIT_STACK)[1],) * 2)
        log = common.run([*common.launcher(ranks), program.resolve()], self.folder, common.environment())
        steps = [float(seconds) for seconds in re.findall(r"elapsed time:\s+(\S+)", log)]
        if not steps or "Aborting" in log:
            raise SystemExit(f"{log[-2000:]}\nCaNS has not finished its run")
        reached = float(re.findall(r"Time = +(\S+)", log)[-1])
        return common.Timing(median(steps) * len(steps), 0, len(steps), int(np.prod(self.shape)), reached)

    def energies(self) -> list[tuple[float, float]]:
        """The time and the mean kinetic energy of each saved state, on an even grid."""
        states = []
        for path in self.folder.glob("data/fld_[0-9]*_u.bin"):
            components = [np.fromfile(path.with_name(path.name.replace("_u.", f"_{name}."))) for name in "uvw"]
            states.append((float(components[0][-2]), float(sum(np.mean(u[:-2] ** 2) for u in components)) / 2))
        return sorted(states)
