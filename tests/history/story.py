"""The set-up that most cases share: 20 days are stored, and then the source loses the first 12."""

import copy

import numpy as np
import pandas as pd
import pytest

from tests.history.pipelines import Refused
from tests.history.truth import assert_results_are_true
from tests.support.events import amount
from tests.support.history import EXPOSURES, METRIC, QUICK, daily_events, daily_exposures, day

_RNG = np.random.default_rng(11)
EVENTS = daily_events(_RNG, 30, per_day=40)
EXPOSED = pd.concat([daily_exposures(_RNG, "a", 0, 18), daily_exposures(_RNG, "b", 2, 23)], ignore_index=True)
EXPOSED.loc[:11, "since"], EXPOSED.loc[70:81, "since"] = day(0), day(2)
LOAD = {**METRIC, "name": "load", "by": "device"}
TOTAL = {**METRIC, "name": "total", "per_unit": "sum"}
VARS = {"conq_metrics": [LOAD, TOTAL], "conq_exposures": EXPOSURES, "conq_settings": QUICK}
_OWN_ARM = {"variant": "variant", "experiment": "test"}
OWN_ARMS = {"conq_metrics": [LOAD | _OWN_ARM, TOTAL | _OWN_ARM], "conq_settings": QUICK}


class Story:
    """A pipeline, and all the rows that its source has ever had."""

    def __init__(self, pipeline, variables=VARS):
        self.pipeline, self.variables = pipeline, copy.deepcopy(variables)
        self.events, self.exposures = EVENTS, EXPOSED
        self.days = self.expired = self.exposures_expired = 0

    def arrive(self, days, expired=None, exposures_expired=None):
        self.days = days
        self.expired = self.expired if expired is None else expired
        self.exposures_expired = self.exposures_expired if exposures_expired is None else exposures_expired
        events, exposures = self.arrived()
        self.pipeline.load(
            events=events[~(events.seen < day(self.expired))] if self.expired else events,
            exposures=exposures[exposures.since >= day(self.exposures_expired)],
        )
        return self

    def arrived(self):
        return self.events[~(self.events.seen >= day(self.days))], self.exposures[
            self.exposures.since < day(self.days)
        ]

    def change(self, metric=None, **variables):
        """Set vars, or keys of the first metric."""
        self.variables["conq_metrics"][0] |= metric or {}
        self.variables |= variables
        return self

    def run(self, **options):
        self.pipeline.run(self.variables, **options)
        return self

    def is_killed_at(self, write):
        return self.pipeline.is_killed_at(write, self.variables)

    def refused(self, words, **options):
        """The message of a run that must be refused, and change nothing."""
        before = self.pipeline.stored()
        with pytest.raises(Refused, match=words) as refusal:
            self.run(**options)
        assert self.pipeline.stored() == before
        return str(refusal.value)

    def assert_true(self, **options):
        events, exposures = self.arrived()
        exposures = exposures if "conq_exposures" in self.variables else None
        assert_results_are_true(self.pipeline, events, exposures, self.variables, **options)
        return self

    def health(self, measure, **key):
        return amount(self.pipeline.table("conq_health"), measure, **key)

    def details(self, measure):
        return " ".join(
            {row["detail"] for row in self.pipeline.table("conq_health") if row["measure"] == measure}
        )

    def stored_days(self, metric="load"):
        return self.pipeline.value(
            f"select count(distinct event_day) from conq_sketch where events > 0 and metric = '{metric}'"
        )


def expired_story(pipeline, variables=VARS):
    return Story(pipeline, variables).arrive(20).run(only="history").arrive(21, expired=12)
