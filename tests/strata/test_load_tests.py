"""Thread groups: each thread keeps to one endpoint, and a few threads hold all of the slow values."""

import numpy as np
import pandas as pd
import pytest

from tests.strata.cases import analyze
from tests.support.events import effect


def run(variant, fast, slow, scale=1.0):
    rng = np.random.default_rng([fast, *variant.encode()])
    thread = np.repeat(np.arange(fast + slow), 100)
    ms = scale * np.where(thread < fast, 40, 900) * rng.lognormal(0, 0.25, len(thread))
    return pd.DataFrame(
        {
            "user_id": [f"{variant}{one}" for one in thread],
            "variant": variant,
            "label": thread >= fast,
            "ms": ms,
        }
    )


def judged(*runs):
    guardrails = [{"quantile": level, "margin": 10} for level in (0.5, 0.95)]
    return analyze(pd.concat(runs), stratify_by="label", better="lower", guardrails=guardrails)


@pytest.mark.parametrize(("fast", "slow"), [(45, 5), (36, 4)])
@pytest.mark.parametrize(("scale", "verdict"), [(1.5, "worse"), (1, "no_harm")])
def test_a_slowdown_is_found_and_the_same_build_passes(fast, slow, scale, verdict):
    result = judged(run("control", fast, slow), run("treatment", fast, slow, scale))
    assert result.decisions[0]["verdict"] == verdict


def test_a_percentile_exactly_between_the_groups_is_not_significant_by_itself():
    row = effect(judged(run("control", 45, 5), run("treatment", 45, 5)), quantile=0.9)
    assert max(row["control_value"], row["treatment_value"]) < 200
    assert row["p_value"] > 0.5


def test_the_degrees_of_freedom_are_those_of_the_threads_that_have_values_there():
    cdf = pd.DataFrame(judged(run("control", 45, 5), run("treatment", 45, 5)).cdf)
    arm = cdf.query("dimension == 'overall' and variant == 'control'")
    # Two of the five threads may share a bucket.
    assert arm.query("0.92 < cdf < 0.98").strata_freedom.between(2.5, 4).all()
    assert arm.query("0.1 < cdf < 0.8").strata_freedom.between(25, 44).all()


def test_an_endpoint_that_hangs_does_not_pass_for_being_left_out():
    result = judged(run("control", 45, 5), run("treatment", 45, 0))
    assert result.decisions[0]["verdict"] == "check_health"
    assert "label=true is 10.0% of the events in 'control'" in result.summary()
