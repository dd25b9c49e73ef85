"""Small cases drawn at random, of the kinds that users set up."""

import math
import random


def draw_case(seed):
    """A case, and its typical speed."""
    draw = random.Random(seed)

    def power(low, high):
        return 10 ** draw.uniform(low, high)

    def sometimes(chance):
        return draw.random() < chance

    dimensions = 3 if sometimes(0.25) else 2
    length, speed = (power(-3, 3), power(-2, 2)) if sometimes(0.5) else (1.0, 1.0)
    reynolds = power(-3, 5)
    turnover = length / speed * min(1, reynolds / 20)
    kind = draw.choice(["cavity", "stream", "periodic", "annulus", "convection"])
    constants = {"L": length, "U": speed, "tau": turnover}
    constants |= {f"{axis}0": length * draw.uniform(-100, 100) * sometimes(0.3) for axis in "xy"}
    x, y = "((x - x0)/L)", "((y - y0)/L)"

    def vector(*components):
        return [*components, 0][:dimensions]

    def course():
        ramp = f"min(t/({draw.uniform(0.05, 1):.3f}*tau), 1)"
        wave = f"(1 + 0.5*sin({draw.uniform(2, 20):.3f}*t/tau))"
        jump = f"(t < {draw.uniform(0.05, 0.4):.3f}*tau ? 0.5 : 1)"
        return draw.choice(["1", "1", "1", ramp, wave, jump])

    def side(faces):
        return {"faces": faces, "type": draw.choice(["wall", "wall", "slip"])}

    cells = [draw.randint(9, 25) if dimensions == 2 else draw.randint(7, 11) for _ in range(2)] + [draw.randint(3, 6)]
    stretch = [0, draw.choice([0, draw.uniform(0, 2.5), draw.uniform(2.5, 6)]), 0]
    if sometimes(0.9):  # most users keep a cell within about twice the width of the last
        cells[1] = max(cells[1], round(5.5 * stretch[1]))
    warp, wave, shear = (draw.uniform(-size, size) * sometimes(0.5) for size in (0.06, 0.08, 0.5))
    across = f"eta + {warp:.4f}*sin(2*pi*xi)*sin(pi*eta)"
    grid = {"x": f"x0 + L*(xi + {warp:.4f}*sin(2*pi*xi)*sin(2*pi*eta) + {shear:.4f}*eta)", "periodic": []}
    grid["y"] = f"y0 + L*({across} + {wave:.4f}*sin(2*pi*xi)*(1 - eta))"
    physics = {"reynolds": reynolds / (speed * length)}
    initial = {}
    if kind in ("cavity", "convection"):
        stretch[0] = draw.choice([0, draw.uniform(0, 2.5)])
        # A lid or an inflow that met a wall at full speed would have no finite load there, and so no right one.
        speed_of_lid = f"U*{course()}*sin(pi*({x} - {shear:.4f}))^2"
        lid = {"faces": "jmax", "velocity": vector(speed_of_lid, 0)} if kind == "cavity" else side("jmax")
        boundaries = {"left": side("imin"), "right": side("imax"), "floor": side("jmin"), "lid": lid}
    elif kind == "stream":
        grid["x"] = grid["x"].replace("L*(xi", "L*(2*xi")
        inlet = {"faces": "imin", "type": "inflow", "velocity": vector(f"U*{course()}*4*{y}*(1 - {y})", 0)}
        outlet = {"faces": "imax", "type": "outflow", "pressure": draw.choice([0, 5 * speed**2])}
        lid = {**outlet, "faces": "jmax"} if sometimes(0.3) else side("jmax")
        boundaries = {"inlet": inlet, "floor": side("jmin"), "outlet": outlet, "lid": lid}
        initial["velocity"] = vector("U" if sometimes(0.5) else 0, 0)
    elif kind == "periodic":
        grid["periodic"] = ["i"]
        boundaries = {"floor": {"faces": "jmin"}, "lid": side("jmax")}
        push = speed / turnover
        physics |= draw.choice(
            [
                {"force": vector(f"U/tau*{course()}*(1 + sin(2*pi*{x})*{y})", 0)},
                {"pressure_gradient": vector(-push, 0)},
                {"bulk_velocity": vector(speed, 0)},
            ]
        )
    else:
        cells[0] = 2 * cells[0] + 7
        radius, angle = "L*(1 + eta)", f"2*pi*xi + {shear:.4f}*eta"
        grid = {"x": f"x0 + {radius}*cos({angle})", "y": f"y0 + {radius}*sin({angle})", "periodic": ["i"]}
        turning = course()
        inner = {"faces": "jmin", "velocity": vector(f"-U*{y}*{turning}", f"U*{x}*{turning}")}
        boundaries = {"inner": inner, "outer": side("jmax")}
    if kind != "periodic" and sometimes(0.2):
        physics["force"] = vector(0, "-3*U/tau")
    if sometimes(0.3):
        initial["noise"] = {"amplitude": 0.05 * speed, "seed": seed}

    if kind == "convection" or sometimes(0.4):
        cold, difference, prandtl = draw.choice([0, 300]), power(-2, 2), power(-1.5, 1.5)
        physics["prandtl"] = prandtl
        if kind == "convection" or sometimes(0.5):
            physics["rayleigh"] = speed / turnover / difference * physics["reynolds"] ** 2 * prandtl
        first, second = list(boundaries.values())[:2]
        first["temperature"] = f"{cold} + {difference}*{course()}"
        second |= draw.choice([{"temperature": cold}, {"heat_flux": -difference / length}])
        initial["temperature"] = cold
    if dimensions == 3:
        grid["z"] = "L*zeta"
        if sometimes(0.5):
            grid["periodic"].append("k")
        else:
            boundaries["ends"] = side(["kmin", "kmax"])
        if sometimes(0.6):
            physics["les"] = "wale"

    grid |= {"cells": cells[:dimensions], "stretch": stretch[:dimensions]}
    time = {"end": turnover * draw.uniform(0.5, 3), "max_steps": 200}
    output = {"moment_centre": vector(constants["x0"], constants["y0"])}
    case = {"constants": constants, "grid": grid, "physics": physics, "boundaries": boundaries}
    return {**case, "initial": initial, "time": time, "output": output}, speed


def careful_settings(summary, speed):
    """For the same run with steps a sixth as long, each iterated to the end."""
    longest = summary["time"] / (6 * summary["steps"])
    time = f"{{end: {summary['time']!r}, cfl: {1 / 6}, max_dt: {longest!r}}}"
    return {"time": time, "scheme": f"{{outer_tolerance: {1e-7 * speed}, max_outer: 300}}"}


def largest_disagreement(default, careful, length):
    """Of the energy, the forces, the moments and the heat flows. A load counts against the largest of its kind."""
    ours, theirs = (list(summary["boundaries"].values()) for summary in (default, careful))

    def distance(key, a, b=None):
        a, b = ([value] if key == "heat_flow" else value for value in (a[key], b and b[key]))
        return math.dist(a, b if b and b != [None] else [0] * len(a))

    errors = {"kinetic_energy": abs(default["kinetic_energy"] / careful["kinetic_energy"] - 1)}
    largest = {key: max(distance(key, load) for load in theirs) for key in ("force", "moment", "heat_flow")}
    # A body of revolution feels a moment and no force, and a plate the other way round.
    largest["force"] = max(largest["force"], largest["moment"] / length)
    largest["moment"] = largest["force"] * length
    for key, size in largest.items():
        if size > 0:
            errors[key] = max(distance(key, a, b) for a, b in zip(ours, theirs)) / size
    return max(errors.items(), key=lambda item: item[1])
