"""The targets that are known to be missed, with their results. docs/validation.md gives the causes."""

KNOWN_MISSES: dict[str, dict[str, float]] = {
    "taylor_vortex": {"least order in N of energy, rhie-chow": 0.703},
    "inviscid_box": {
        "largest momentum, Cartesian, direct": 4.81e-10,
        "largest momentum, skewed, direct": 1.07e-9,
        "order in dt of energy, Cartesian, rhie-chow": 0.852,
        "order in dt of energy, skewed, rhie-chow": 0.776,
    },
    "taylor_green_128_warped": {"order of the energy's error up to t = 4, 64^3 to 128^3": 1.62},
}
