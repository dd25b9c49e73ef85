"""A run with default settings agrees with a careful one, or says that it is in doubt.

SKEWFLOW_RANDOM_CASES=300 tries more cases than the few of every test run.
"""

import os

import pytest
from random_cases import careful_settings, draw_case, largest_disagreement

# These were off by 2 to 22% with the paper's stabiliser and a step that followed the CFL number. Seed 98 has thin,
# oblique cells, whose loads swing if the iteration ends early.
HARD_SEEDS = {14, 18, 25, 34, 61, 70, 72, 91, 98, 123, 140, 159, 174, 177}
KNOWN_MISSES = {25: 0.020, 70: 0.028, 91: 0.0215}  # as in docs/validation.md


@pytest.mark.parametrize("seed", sorted({*HARD_SEEDS, *range(int(os.environ.get("SKEWFLOW_RANDOM_CASES", "12")))}))
def test_a_default_run_is_right_or_in_doubt(skewflow, seed):
    case, speed = draw_case(seed)
    default = skewflow.run(case).summary
    if default["warnings"] and seed not in HARD_SEEDS:
        pytest.skip("in doubt: " + default["warnings"][0])
    careful = skewflow.run(case, output="careful", settings=careful_settings(default, speed)).summary
    quantity, disagreement = largest_disagreement(default, careful, case["constants"]["L"])
    if seed in KNOWN_MISSES:
        assert disagreement == pytest.approx(KNOWN_MISSES[seed], rel=0.1), "a known miss has changed"
        pytest.xfail(f"the {quantity} is off by {disagreement:.1%}")
    assert disagreement < 0.02, quantity


def test_most_default_runs_are_not_in_doubt(skewflow):
    doubts = [bool(skewflow.run(draw_case(seed)[0], output=str(seed)).summary["warnings"]) for seed in range(12)]
    assert sum(doubts) <= 4
