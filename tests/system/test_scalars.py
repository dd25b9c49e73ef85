"""Named scalars, and the bounded scheme."""

import numpy as np
import pytest
from flows import CONVERGED, heated_box, vortex

BLOB = "(x - 0.5)^2 + (y - 0.4)^2 < 0.06 ? 1 : 0"


def volumes(results):
    nodes = results.nodes()
    one, other = nodes[1:, 1:] - nodes[:-1, :-1], nodes[1:, :-1] - nodes[:-1, 1:]
    return abs(one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]) / 2


def stirred(**scalar):
    case = vortex(time={"end": 0.6}, output={"fields_every": 0.1})
    case["grid"]["cells"] = [24, 20]
    case["physics"] = {"reynolds": 1000, "scalars": {"dye": {"schmidt": ".inf", **scalar}}}
    case["initial"]["scalars"] = {"dye": BLOB}
    return case


def test_a_scalar_with_the_settings_of_the_temperature_equals_it_in_every_output(skewflow):
    case = heated_box(statistics={"start": 0.1, "average": ["k"]})
    case["physics"]["scalars"] = {"ink": {"schmidt": 3}, "dye": {"schmidt": 0.7}}
    case["initial"]["scalars"] = {"dye": case["initial"]["temperature"]}
    case["boundaries"]["lid"]["scalars"] = {"dye": 0}
    case["boundaries"]["hot"]["scalars"] = {"dye": 1, "ink": 2}
    case["boundaries"]["rest"] |= {"heat_flux": "0.3*y", "scalar_fluxes": {"dye": "0.3*y"}}
    results = skewflow.run(case)
    np.testing.assert_array_equal(results.field("dye"), results.field("temperature"))
    assert results.field("ink").max() > 0.5
    for table in ("samples/line.csv", "probes/pair.csv", "statistics.csv"):
        np.testing.assert_array_equal(results.table(table)["dye"], results.table(table)["T"])
    for wall in ("hot", "rest"):
        loads = results.table(f"boundaries/{wall}.csv")
        np.testing.assert_allclose(loads["dye_flow"], loads["heat_flow"], rtol=1e-12)
    statistics = results.table("statistics.csv")
    for ours, theirs in (("dyedye", "TT"), ("udye", "uT"), ("wdye", "wT")):
        np.testing.assert_array_equal(statistics[ours], statistics[theirs])


def test_a_restart_neither_drops_a_scalar_nor_makes_one_up(skewflow):
    skewflow.run(stirred(), settings={"time.max_steps": 2})
    without = {"physics.scalars": "null", "initial.scalars": "null"}
    assert "has the scalar 'dye'" in skewflow.run(stirred(), "--restart", settings=without, status=2).process.stderr
    more = {"physics.scalars.ink.schmidt": 1}
    assert "no array 'ink'" in skewflow.run(stirred(), "--restart", settings=more, status=2).process.stderr


def test_by_default_a_scalar_keeps_its_variance(skewflow):
    results = skewflow.run(stirred() | {"scheme": CONVERGED})
    first, last = (results.field("dye", snapshot=n) for n in (0, -1))
    for power in (1, 2):
        assert (volumes(results) * last**power).sum() == pytest.approx((volumes(results) * first**power).sum(), 1e-10)
    assert last.min() < -0.1


@pytest.mark.parametrize("time", [{"end": 0.6}, {"end": 0.6, "cfl": 2}])
def test_a_bounded_scalar_keeps_its_range_and_its_amount(skewflow, time):
    results = skewflow.run(stirred(bounded=True) | {"time": time})
    fields = [results.field("dye", snapshot=n) for n in range(len(results.snapshots))]
    assert np.min(fields) >= 0 and np.max(fields) <= 1 + 1e-15
    assert (volumes(results) * fields[-1]).sum() == pytest.approx((volumes(results) * fields[0]).sum(), 1e-3)
    assert fields[-1].max() > 0.6


def test_the_bounded_scheme_is_of_second_order_away_from_extrema(skewflow):
    errors = []
    for n in (32, 64):
        results = skewflow.run(
            {
                "grid": {"cells": [n, 2], "x": "xi + 0.05*sin(2*pi*xi)", "periodic": ["j"]},
                "physics": {"reynolds": 100, "scalars": {"dye": {"schmidt": ".inf", "bounded": True}}},
                "boundaries": {
                    "imin": {"type": "inflow", "velocity": [1, 0], "scalars": {"dye": "tanh(5*(x - t - 0.3))"}},
                    "imax": {"type": "outflow"},
                },
                "initial": {"velocity": [1, 0], "scalars": {"dye": "tanh(5*(x - 0.3))"}},
                "time": {"end": 0.2, "dt": 0.4 / n},
            },
            output=f"n{n}",
        )
        x = results.centres()[..., 0]
        errors.append(abs(results.field("dye") - np.tanh(5 * (x - 0.5)))[x < 0.8].mean())
    assert errors[0] / errors[1] > 3.3


def test_a_steady_front_across_a_skewed_grid_stays_bounded(skewflow):
    inflow = {"type": "inflow", "velocity": [1, 0.6]}
    results = skewflow.run(
        {
            "grid": {"cells": [20, 20], "x": "xi + 0.2*eta"},
            "physics": {"reynolds": 100, "scalars": {"dye": {"schmidt": 100, "bounded": True}}},
            "boundaries": {
                "imin": {**inflow, "scalars": {"dye": 1}},
                "jmin": {**inflow, "scalars": {"dye": 0}},
                "out": {"faces": ["imax", "jmax"], "type": "outflow"},
            },
            "time": {"steady": True},
        }
    )
    dye = results.field("dye")
    assert dye.min() >= 0 and dye.max() <= 1
    assert ((dye[:, 12] > 0.05) & (dye[:, 12] < 0.95)).sum() <= 5


def test_a_sink_that_outlasts_a_bounded_scalar_is_in_doubt(skewflow):
    results = skewflow.run(stirred(bounded=True, source=-1))
    assert any("within its bounds" in text for text in results.summary["warnings"])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"physics.scalars.uu.schmidt": 1}, "two quantities named 'uu'"),
        ({"physics.scalars.udye.schmidt": 1}, "two quantities named 'udye'"),
        ({"physics.scalars.x.schmidt": 1}, "formulas already use"),
        ({"physics.scalars": "{'a,b': {}}"}, "letters, digits and _"),
        ({"constants.dye": 1}, "has this name too"),
        ({"physics.scalars.dye.schmidt": 0}, "greater than 0"),
        ({"initial.scalars.die": 1}, "Did you mean 'dye'"),
        ({"initial.scalars.dye": "u"}, "can read the field 'u'"),
        ({"physics.scalars.dye.source": "T"}, "needs physics.prandtl"),
        ({"physics.scalars.dye.source": "log(dye)"}, "physics.scalars.dye.source: the formula has no value"),
    ],
)
def test_bad_scalars_are_refused_with_their_cause(skewflow, settings, message):
    assert message in skewflow.run(stirred(), settings=settings, status=2).process.stderr
