"""A project to which things happen at random. After each, its results must equal a full recomputation."""

import copy
import itertools
import json
from contextlib import suppress

import numpy as np
import pandas as pd

from conq_sql import ConqError
from tests.history.pipelines import HISTORY, QuickPipeline, Refused
from tests.history.random_edits import EDITS, FIRST_EDITS, date
from tests.support.events import assert_same_rows
from tests.support.history import EXPOSURES, METRIC, QUICK, daily_events, daily_exposures, day
from tests.support.model_runner import BESIDE, KEPT, STEPS
from tests.support.quick_warehouse import Killed

KEPT_TABLES = (*KEPT, *BESIDE)
COMPARED = {
    "conq_cdf": "from conq_cdf",
    "conq_health": "from conq_health",
    "conq_timeline_cdf": "select * exclude (basis, basis_rows) from conq_timeline_cdf",
}


class ChangingProject:
    """Experiment a has a plan, b is running, and c finished long ago."""

    def __init__(self, seed, has_exposures):
        self.rng = rng = np.random.default_rng(seed)
        self.has_exposures, self.pipeline, self.today = has_exposures, QuickPipeline(), 8
        self.has_erased, self.lost_columns = False, []
        self.events = daily_events(rng, 24, per_day=30, users=40)
        self.events["test"] = np.array(list("abc"))[self.events.user_id % 3]
        # Every seventh row repeats the id of a row of the same day or of the day before.
        row = self.events.index
        self.events["id"] = np.where(row % 7, row, row - 20)
        self.events["copies"], self.events["os"] = 1 + row % 3, np.where(row % 5 < 2, "ios", "android")
        self.events["total_ms"] = self.events.ms
        spans = ("a", 1, 12), ("b", 3, 20), ("c", 0, 1)
        self.exposures = pd.concat(
            [daily_exposures(rng, *span, users=36) for span in spans], ignore_index=True
        )
        self.exposures["os"] = np.where(self.exposures.user_id % 4 < 2, "ios", "web")
        if not has_exposures:
            stray = self.events.head(1).assign(user_id=39, test="a", variant="treatment", seen=day(-20))
            self.events = pd.concat([self.events, stray], ignore_index=True)
        shared = METRIC | ({} if has_exposures else {"variant": "variant", "experiment": "test"})
        self.variables = {
            "conq_metrics": [
                shared | {"name": "ms"},
                shared | {"name": "total", "value": "total_ms", "per_unit": "sum"},
            ],
            "conq_experiments": {"a": {"planned_days": 8}, "b": {}, "c": {"end": date(2)}},
            "conq_settings": QUICK | {"lookback_days": 2},
            **({"conq_exposures": dict(EXPOSURES)} if has_exposures else {}),
        }

    def acts(self):
        return [
            *(self.restate_values, self.add_late_events, self.add_late_exposure, self.correct_exposure),
            *(self.enter_second_arm, self.erase, self.look_back, self.edit, self.edit, self.edit),
            *(self.kill, self.spoil_table, self.run_part, self.fail_a_metric),
        ]

    def play(self):
        for _ in range(self.pick([4, 8])):
            self.edit(FIRST_EDITS)
        self.run()
        for act in self.rng.permutation(self.acts()):
            try:
                self.today += int(self.rng.random() < 0.4)
                act()
                self.run()
                self.check()
            except BaseException as error:
                error.add_note(f"On day {self.today}, after {act.__name__}, with {self.variables}")
                raise

    @property
    def given(self):
        """The vars, without the experiments if a registry has those."""
        return self.variables | (
            {"conq_experiments": {}} if "conq_experiments_from" in self.variables else {}
        )

    def registry(self):
        rows = [
            {"experiment": name, "end": None}
            | {key: value if isinstance(value, str) else json.dumps(value) for key, value in keys.items()}
            for name, keys in self.variables["conq_experiments"].items()
        ]
        return pd.DataFrame(rows, dtype="string")

    def load(self, pipeline=None):
        (pipeline or self.pipeline).load(
            events=self.events[self.events.seen < day(self.today)].drop(columns=self.lost_columns),
            exposures=self.exposures[self.exposures.since < day(self.today)],
            registry=self.registry(),
        )

    def run(self, **options):
        self.load()
        try:
            self.pipeline.run(self.given, **options)
        except Refused as refusal:
            if "time_zone" in str(refusal):
                self.pipeline.run(self.given, rebuild=True, allow_loss=True, prune=True)
            # An erasure can take rows from the source's oldest day, which then looks as if it had expired.
            elif self.has_erased:
                self.pipeline.run(self.given, keep_sealed=True, **options)
            else:
                raise

    def check(self, **options):
        """The other project has the same history and nothing else, and uses none of the kept steps."""
        other = QuickPipeline()
        for name in filter(self.pipeline.kind_of, (*HISTORY, "conq_manifest__failed", "registry")):
            other.load(**{name: self.pipeline.warehouse.connection.sql(f"from {name}").to_arrow_table()})
        other.unchecked = STEPS
        other.run(self.given, only="results", **options)
        self.assert_same_results(other)

    def assert_same_results(self, other):
        for select in COMPARED.values():
            found, expected = self.pipeline.rows(select), other.rows(select)
            if found or expected:
                assert_same_rows(found, expected)

    def pick(self, choices):
        return choices[self.rng.integers(len(choices))]

    def of_a_recent_day(self):
        return self.events.seen.dt.floor("D") == day(self.today - self.pick([1, 2]))

    def an_exposure(self):
        return self.pick(self.exposures.index[self.exposures.since < day(self.today - 1)])

    def restate_values(self):
        self.events.loc[self.of_a_recent_day(), ["ms", "total_ms"]] += 37

    def add_late_events(self):
        late = self.events[self.of_a_recent_day()].head(5)
        self.events = pd.concat([self.events, late.assign(user_id=late.user_id % 6 + 30)], ignore_index=True)

    def add_late_exposure(self):
        late = self.exposures.loc[[self.an_exposure()]].assign(user_id=self.pick([36, 37, 38]))
        self.exposures = pd.concat([self.exposures, late], ignore_index=True)

    def correct_exposure(self):
        row = self.an_exposure()
        self.exposures.loc[row, "variant"] = other_arm(self.exposures.variant[row])

    def enter_second_arm(self):
        row, last_moment = self.exposures.loc[[self.an_exposure()]], day(self.today, -1)
        again = row.assign(variant=row.variant.map(other_arm), since=last_moment)
        self.exposures = pd.concat([self.exposures, again], ignore_index=True)
        event = self.events.head(1).assign(variant=other_arm(self.events.variant[0]), seen=last_moment)
        self.events = pd.concat([self.events, event], ignore_index=True)

    def erase(self):
        units, self.has_erased = [int(self.pick(range(36)))], True
        self.events, self.exposures = (
            rows[~rows.user_id.isin(units)] for rows in (self.events, self.exposures)
        )
        self.events = self.events.reset_index(drop=True)
        self.pipeline.operation("erase_units", self.given, units=units)
        self.pipeline.run(self.given, only="results")
        self.check()

    def look_back(self):
        as_of = date(self.pick(range(1, self.today)))
        self.pipeline.run(self.given, only="results", as_of=as_of)
        self.check(as_of=as_of)

    def edit(self, edits=EDITS):
        """Draws edits until one changes the vars and leaves them valid."""
        self.load()
        while True:
            variables = copy.deepcopy(self.variables)
            self.pick(edits)(variables, self.pick, self.today)
            in_the_vars = variables | {"conq_experiments_from": None}
            with suppress(ConqError):
                job = self.pipeline.runner.renderer(in_the_vars).project_job(reads=True)
                if variables != self.variables and not job["failed"]:
                    self.variables = variables
                    return

    def fail_a_metric(self):
        self.lost_columns, self.today = ["total_ms"], self.today + 1
        self.run()
        self.check()
        self.lost_columns = []

    def kill(self):
        """The run dies at one of its last writes, which are those of the results."""
        self.today += 1
        self.load()
        writes, fatal = itertools.count(), self.pick(range(8))

        def die(statement):
            if any(name in statement for name in KEPT_TABLES) and next(writes) == fatal:
                raise Killed

        self.pipeline.warehouse.before_write = die
        with suppress(Killed):
            self.run()
        self.pipeline.warehouse.before_write = lambda _: None
        assert next(writes) > fatal

    def spoil_table(self):
        for name in self.rng.choice(list(filter(self.pipeline.kind_of, KEPT_TABLES)), 3, replace=False):
            spoilers = ["drop table {0}", "delete from {0} where rowid % 3 = 0", "insert into {0} from {0}"]
            self.pipeline.warehouse.write(self.pick(spoilers).format(name))

    def run_part(self):
        self.today += 1
        chosen = self.pick(
            [{"metrics": ["ms"]}, {"experiments": [sorted(self.variables["conq_experiments"])[1]]}]
        )
        self.run(**chosen)
        self.check()


def other_arm(variant):
    return "control" if variant == "treatment" else "treatment"
