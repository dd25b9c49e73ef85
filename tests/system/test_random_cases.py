"""A run with default settings agrees with a careful one, or says that it is in doubt.

SKEWFLOW_RANDOM_CASES=300 tries more cases than the few of every test run.
"""

import os

import pytest
from random_cases import careful_settings, draw_case, largest_disagreement


@pytest.mark.parametrize("seed", sorted({98, *range(int(os.environ.get("SKEWFLOW_RANDOM_CASES", "12")))}))
def test_a_default_run_is_right_or_in_doubt(skewflow, seed):
    """Seed 98 has thin, oblique cells, whose loads swing if the iteration ends early."""
    case, speed = draw_case(seed)
    default = skewflow.run(case).summary
    if default["warnings"]:
        pytest.skip("in doubt: " + default["warnings"][0])
    careful = skewflow.run(case, output="careful", settings=careful_settings(default, speed)).summary
    quantity, disagreement = largest_disagreement(default, careful, case["constants"]["L"])
    assert disagreement < 0.02, quantity


def test_most_default_runs_are_not_in_doubt(skewflow):
    doubts = [bool(skewflow.run(draw_case(seed)[0], output=str(seed)).summary["warnings"]) for seed in range(12)]
    assert sum(doubts) <= 4


def test_a_step_that_failures_hold_far_back_is_reported(skewflow):
    noise_and_les_in_thin_cells, _ = draw_case(127)
    warnings = skewflow.run(noise_and_les_in_thin_cells).summary["warnings"]
    assert any("failed steps have held dt" in warning for warning in warnings)
