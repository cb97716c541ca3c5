"""`split_changed` prints the phases that fit what it saw."""

import datetime
import re
import shlex

import numpy as np
import pytest

from benchmarks.calibration.ramps import Ramp, date_of
from conq_sql.job.macros import macros_for
from tests.phases.cases import drawn, health_of, pasted_keys, row_of, warnings_in
from tests.support.command import conq


def advice(daily_shares, units=2000, labels=("control", "treatment"), listed=""):
    rng, rows = np.random.default_rng(0), []
    for day, shares in enumerate(daily_shares):
        control, *others = rng.multinomial(units, np.divide(shares, sum(shares))).tolist()
        place = {"experiment": "a", "metric": "m", "compared_with": labels[0], "changed_for": listed}
        rows += [
            place | {"variant": label, "changed_on": date_of(day), "amount": count, "gap": control}
            for label, count in zip(labels[1:], others, strict=True)
        ]
    return macros_for().phases_advice(rows)["a", "m"]


@pytest.mark.parametrize(
    ("splits", "days"),
    [
        ([(90, 10), (70, 30), (50, 50)], [4, 4, 4]),
        ([(99, 1), (95, 5), (75, 25), (50, 50), (0, 100)], [2, 1, 3, 30, 2]),
        ([(50, 50), (80, 20), (50, 50)], [9, 1, 9]),
        ([(90, 5, 5), (50, 25, 25), (33, 33, 33), (50, 50, 0)], [3, 3, 3, 3]),
        ([(99.5, 0.5), (98, 2)], [5, 5]),
    ],
)
def test_every_change_is_found_with_the_split_that_was_configured(splits, days):
    labels = ("control", "b", "c")[: len(splits[0])]
    keys = pasted_keys(advice(np.repeat(splits, days, axis=0), labels=labels))
    expected = [{arm: share for arm, share in zip(labels, one, strict=True) if share} for one in splits]
    assert [keys["split"], *(phase["split"] for phase in keys["phases"])] == expected
    assert [str(phase["start"]) for phase in keys["phases"]] == list(map(date_of, np.cumsum(days)[:-1]))


def test_listed_phases_stay_even_where_the_split_held_or_no_unit_entered():
    first = (datetime.date(2024, 5, 1) - datetime.date(1970, 1, 1)).days
    phases = pasted_keys(advice([(9, 1)] * 4 + [(1, 1)] * 2, listed=f"{first + 2} {first + 20}"))["phases"]
    found = [(phase["start"].day, phase.get("split", {}).get("treatment")) for phase in phases]
    assert found == [(3, 10), (5, 50), (21, None)]


def test_no_more_phases_are_advised_than_an_experiment_may_have():
    assert len(pasted_keys(advice([(9, 1), (1, 1)] * 20))["phases"]) in (19, 20)


def test_awkward_labels_stay_text_in_yaml_and_in_a_shell():
    labels = ("off", "it's: $(new) #1")
    words = advice([(9, 1)] * 2 + [(1, 1)] * 2, labels=labels)
    assert pasted_keys(words)["split"] == dict(zip(labels, (90, 10), strict=True))
    assert shlex.split(re.search("`(--.*)`", words)[1])[1] == "off=90,it's: $(new) #1=10"
    assert "--phase" not in advice([(9, 1)] * 2 + [(1, 1)] * 2, labels=("a", "b,c"))


@pytest.mark.slow
def test_pasting_the_yaml_back_removes_the_warning():
    ramps = [Ramp(), Ramp((1, 5, 25, 50, 100), 2), Ramp((50, 20, 50), 1), Ramp((12, 37), 7)]
    logs = {f"{n} {seed}": drawn(ramp, 3000, seed) for n, ramp in enumerate(ramps) for seed in range(2)}
    warned = {
        name: row_of(rows, "split_changed", status="warn") for name, rows in health_of(logs, {}).items()
    }
    assert not any("set start" in row["detail"] for row in warned.values())
    health = health_of(logs, {name: pasted_keys(row["detail"]) for name, row in warned.items()})
    assert not any(map(warnings_in, health.values()))


@pytest.mark.slow
def test_pasting_the_flags_back_removes_the_warning(tmp_path):
    drawn(Ramp(has_silent_visits=False), 3000)[0].to_parquet(path := tmp_path / "events.parquet")
    flags = "--unit unit --variant arm --value value --time time --variance linearized --digits 1"
    warned = conq("analyze", path, *flags.split()).output
    advised = shlex.split(re.search("`(--split.*?)`", warned, re.DOTALL)[1])
    assert advised[2:4] == ["--phase", "2024-05-05:control=70,treatment=30"]
    again = conq("analyze", path, *flags.split(), *advised)
    assert (again.exit_code, "Warning" in again.output) == (0, False)
