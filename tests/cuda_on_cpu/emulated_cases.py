"""Small cases that between them reach every kernel of a time step. A new feature adds one here."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass
class Case:
    file: str  # in cases/
    settings: str
    steps: int = 3
    ranks: int = 1
    restart: bool = False  # the CUDA program stops half way and goes on from its checkpoint
    host_access: bool = False
    races: bool = False


WALE = "constants.n=12 physics.les=wale statistics.start=0 output.extra_fields=[eddy_viscosity,vorticity]"
# At the default tolerance, rounding in the single-precision inner solves shows at 1e-5 in stiff cases.
TIGHT = "scheme.outer_tolerance=1e-11"
FORCE = "physics.force=[sin(y-t)*cos(z),exp(-t)*cos(x)^2,0.1*tanh(sin(z))]"
OPEN = (
    f"constants.n=24 {TIGHT} output.probes.wake=[2,0.1] output.surfaces=[cylinder] physics.force=[0.1*x*t,0.2] "
    "physics.prandtl=1 physics.rayleigh=1e4 boundaries.cylinder.temperature=1+0.1*t boundaries.outlet.pressure=0.1*t "
    "physics.rotation=[0,0,0.1]"
)
TURBULENT = (
    f"grid.cells=[8,6,4] time.dt=0.05 {TIGHT} physics.les=dynamic-smagorinsky physics.rotation=[0,0.1,0.2] "
    "physics.scalars.a.bounded=true physics.scalars.a.source=-50*a*b physics.scalars.b.source=1-50*a*b "
    "initial.scalars.a=y<0.7 initial.scalars.b=1 physics.force=[-200*(x>9)*(u-1),-a,-w] physics.reynolds=1e5 "
    "boundaries.inlet.recycle=[6,0,0] boundaries.walls.wall_model=true boundaries.walls.scalar_fluxes.b=1 "
    "statistics.start=0 statistics.budget=true statistics.spectra.span.along=k output.surfaces=[walls] "
    "output.planes.middle.k=2 output.planes.middle.every=0.05 output.planes.skin.boundary=walls "
    "output.probes.wall=[1,0,1]"
)
SOLUTE = (
    "constants.n=8 physics.les.average=local physics.les.width=directional "
    "physics.scalars.salt.bounded=true physics.scalars.ink.source=-ink "
    f"initial.scalars.salt=y<3 initial.scalars.ink=1 physics.force=[0,-salt,0] initial.noise.develop=0.1 {TIGHT}"
)
CASES = {
    "warped": Case("taylor_green_3d", f"constants.n=12 {FORCE}", races=True),
    "cartesian": Case("taylor_green_3d", "grid.cells=[13,9,7] constants.warp=0"),
    "conservative": Case("taylor_green_3d", "constants.n=8 scheme.interpolation=conservative"),
    "relaxation": Case("taylor_green_3d", "constants.n=8 scheme.pressure_solver=relaxation", steps=2),
    "heated_cavity": Case("heated_cavity", "constants.n=12 physics.rayleigh=1e4", steps=500),
    "pipe": Case("pipe", "constants.n=8", steps=500),
    "open_and_heated": Case("cylinder", OPEN),
    "cylinder_les": Case("cylinder_les_gpu", f"constants.n=18 statistics.start=0 {TIGHT}", steps=2),
    "convection": Case("rayleigh_benard", "constants.n=12 statistics.start=0 physics.les=wale"),
    "hill": Case(
        "periodic_hill", f"constants.n=12 grid.stretch=[0,3,0] physics.reynolds=100 {TIGHT}", steps=2, races=True
    ),
    "sector": Case("rotating_lid", f"constants.n=4 constants.around=3 time.end=1 physics.les=wale {TIGHT}", steps=2),
    "steady_sector": Case("rotating_lid", "constants.n=4 physics.reynolds=50", steps=500, ranks=2),
    "five_blocks": Case("cylinder_in_channel", f"constants.n=6 time.end=1 {TIGHT}", steps=2),
    "newton": Case("square_cavity", "constants.n=8 physics.reynolds=5000", steps=500),
    "curved_slip": Case("polar_cavity", "constants.n=8 boundaries.walls.type=slip physics.reynolds=10", steps=500),
    "stiff_inflows": Case(
        "kovasznay", "constants.n=8 constants.re=5 time.end=1 time.dt=0.06 scheme.interpolation=pressure-difference"
    ),
    "conservative_open": Case(
        "backward_step",
        f"constants.n=4 time.end=1 scheme.interpolation=conservative boundaries.outlet.pressure=1 {TIGHT} "
        "physics.rotation=[0,0,1]",
        steps=2,
    ),
    "turbulent_inflow": Case("open_channel", TURBULENT, steps=2),
    "solute": Case("grid_turbulence", SOLUTE, steps=2),
    "restart": Case("channel", WALE, steps=4, restart=True),
    "two_ranks": Case("taylor_green_3d", f"constants.n=16 {FORCE}", ranks=2),
    "two_ranks_open": Case("cylinder", OPEN, ranks=2),
    "two_ranks_inflow": Case("open_channel", TURBULENT, steps=2, ranks=2),
    "two_ranks_les": Case("channel", WALE, ranks=2),
    "gpu_aware": Case("taylor_green_3d", "constants.n=12 parallel.gpu_aware_mpi=true", ranks=2, host_access=True),
}
