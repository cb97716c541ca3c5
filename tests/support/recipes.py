"""The recipes in docs/guides/trackers.md, and plain rows for a tracker to have exported."""

import re

import numpy as np
import pandas as pd
import yaml

from tests.history.truth import assert_cdf_is_true, true_cdf
from tests.support.dbt_project import ROOT
from tests.support.history import QUICK, START, daily_events, daily_exposures

_RNG = np.random.default_rng(5)
_SHIFT = pd.Timestamp("2026-03-01") - START
_ARMS = {"control": "0", "treatment": "1"}
EVENTS = daily_events(_RNG, 8, per_day=20, users=30)
EVENTS = EVENTS.assign(seen=(EVENTS.seen + _SHIFT).dt.as_unit("us"))
EXPOSED = pd.concat([daily_exposures(_RNG, name, 0, 3, users=30) for name in ("checkout", "banner")])
EXPOSED = EXPOSED.assign(since=(EXPOSED.since + _SHIFT).dt.as_unit("us"), variant=EXPOSED.variant.map(_ARMS))


def recipe(heading):
    """The vars under a heading, with settings that are quick to run."""
    page = (ROOT / "docs/guides/trackers.md").read_text()
    variables = yaml.safe_load(re.search(rf"## {heading}.*?```yaml\n(.*?)```", page, re.DOTALL)[1])["vars"]
    return variables | {"conq_settings": variables["conq_settings"] | QUICK}


def assert_pairs_are_true(rows, pairs, by=None):
    """`pairs` has an experiment's name with a metric, and `by` is what the recipe calls the column `plan`."""
    variables = {"conq_settings": QUICK, "conq_exposures": {"by": by and "plan"}}
    expected = [row for name, metric in pairs for row in true_cdf(EVENTS, EXPOSED, variables, metric, name)]
    assert expected
    named = [row | {"dimension": by} if row["dimension"] == "plan" else row for row in expected]
    assert_cdf_is_true(rows, named)
