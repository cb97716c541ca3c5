"""With phases, the health checks compare like with like."""

import math

import numpy as np
import pandas as pd
import pytest

import conq_sql
from benchmarks.calibration.ramps import COLUMNS, Ramp
from tests.phases.cases import QUICK, drawn, health_of, phase_of, row_of, warnings_in
from tests.support.events import assert_same_rows

RAMP, ROLLOUT, TO_ALL = Ramp(), Ramp(move="next visit"), Ramp((10, 50, 100))
EVENTS, EXPOSURES = SOUND = drawn(RAMP, 12_000)
MOVING = drawn(ROLLOUT, 12_000)
ENTRY = EXPOSURES.assign(phase=phase_of(EXPOSURES["time"]))
KEYS = RAMP.keys()


def of_treatment(events, share):
    return (events["arm"] == "treatment") & (np.random.default_rng(1).random(len(events)) < share)


def without_values(events, exposures):
    return events.assign(value=events["value"].mask(of_treatment(events, 0.03))), exposures


def never_logged(events, exposures):
    return events[~of_treatment(events, 0.2)], exposures


def half_a_day_lost(events, exposures):
    return events[~(of_treatment(events, 0.5) & (events["day"] == 6))], exposures


def with_zeros(logs, arm):
    """From day 8 on, some values are zero in one arm, or in both."""
    events = logs[0]
    is_zero = (events["day"] >= 8) & (events.index % 25 == 0) & events["arm"].str.contains(arm)
    return events.assign(value=events["value"].mask(is_zero, 0)), logs[1]


def with_ids_that_do_not_join():
    return EVENTS[(EVENTS["arm"] == "control") | (EVENTS["unit"] % 10 > 0)], EXPOSURES


def with_labels(logs):
    return [table.assign(arm=table["arm"].map({"control": "0.0", "treatment": "1.0"})) for table in logs]


def second_phase(**keys):
    return KEYS | {"phases": [{"start": "2024-05-05"} | keys, KEYS["phases"][1]]}


SMALL = drawn(RAMP, 3000)
CASES = {
    "sound": (SOUND, KEYS),
    "unlisted": (SOUND, {}),
    "to all": (drawn(TO_ALL, 3000), TO_ALL.keys()),
    "not to all": (SMALL, TO_ALL.keys() | {"phases": [KEYS["phases"][0], TO_ALL.keys()["phases"][1]]}),
    "wrong split": (SOUND, second_phase(split={"control": 66, "treatment": 34})),
    "no split": (SMALL, second_phase()),
    "one missing": (SMALL, KEYS | {"phases": KEYS["phases"][:1]}),
    "respelt": (
        with_labels(SMALL),
        {
            "control": 0,
            "split": {0: 9, 1: 1},
            "phases": [
                {"start": "2024-05-05", "split": {"0.0": 7, "1.0": 3}},
                {"start": "2024-05-09", "split": {False: 1, True: 1}},
            ],
        },
    ),
    "unjoined": (with_ids_that_do_not_join(), KEYS),
    "rollout": (MOVING, ROLLOUT.keys()),
    "rollout at once": (drawn(Ramp(move="at once"), 12_000), ROLLOUT.keys()),
    "rollout with zeros in both": (with_zeros(MOVING, "control|treatment"), ROLLOUT.keys()),
    "rollout with zeros": (with_zeros(MOVING, "treatment"), ROLLOUT.keys()),
} | {
    f"{kind} {fault.__name__}": (fault(*logs), ramp.keys())
    for kind, ramp, logs in [("ramp", RAMP, SOUND), ("rollout", ROLLOUT, MOVING)]
    for fault in (without_values, never_logged, half_a_day_lost)
}


@pytest.fixture(scope="module")
def health():
    logs, keys = ({name: case[part] for name, case in CASES.items()} for part in (0, 1))
    return health_of(logs, keys, better="lower")


def test_a_ramp_that_is_not_listed_confounds_the_checks(health):
    assert warnings_in(health["unlisted"]) >= {"split_changed", "unequal_activity", "unequal_participation"}


@pytest.mark.parametrize(
    "name",
    ["sound", "to all", "no split", "respelt", "rollout", "rollout at once", "rollout with zeros in both"],
)
def test_a_sound_one_gets_no_warning_and_no_gap_for_the_worst_case(health, name):
    assert not warnings_in(health[name])
    assert row_of(health[name], "sample_ratio_p_value")["amount"] > 0.001
    gaps = [row["status"] for row in health[name] if row["kept_ratio"]]
    assert gaps == ["ok"] * 4


@pytest.mark.parametrize(
    ("name", "measure"),
    [
        *((f"{kind} without_values", "unequal_loss") for kind in ("ramp", "rollout")),
        *((f"{kind} never_logged", "unequal_activity") for kind in ("ramp", "rollout")),
        *((f"{kind} half_a_day_lost", "bad_day") for kind in ("ramp", "rollout")),
        ("unjoined", "unequal_participation"),
        ("rollout with zeros", "zero_placeholders"),
        ("one missing", "split_changed"),
        ("not to all", "units_outside_split"),
    ],
)
def test_a_real_fault_is_found(health, name, measure):
    assert measure in warnings_in(health[name])


@pytest.mark.parametrize("measure", ["unequal_activity", "unequal_participation", "unequal_loss"])
def test_a_gap_is_the_weighted_mean_of_the_gaps_within_phases(health, measure):
    counts = EVENTS.groupby("unit")["value"].agg(["count", "size"])
    units = ENTRY.join(counts, on="unit").fillna(0)
    part, whole = {
        "unequal_activity": (units["count"], 1),
        "unequal_participation": (units["count"] > 0, 1),
        "unequal_loss": (units["size"] - units["count"], units["size"]),
    }[measure]
    sums = units.assign(part=part, whole=whole).pivot_table(["part", "whole"], "phase", "arm", "sum")
    weights = 1 / (1 / sums["whole"]).sum(axis=1)
    control, treatment = np.average(sums["part"] / sums["whole"], axis=0, weights=weights)
    expected = treatment / control - 1 if measure == "unequal_activity" else treatment - control
    assert row_of(health["sound"], measure)["gap"] == pytest.approx(expected)


@pytest.mark.parametrize("kind", ["ramp", "rollout"])
def test_the_worst_case_covers_the_events_that_were_lost(health, kind):
    """A fifth were. In a rollout, the units that entered the control and moved lose theirs too."""
    row, sound = (row_of(health[name], "unequal_activity") for name in (f"{kind} never_logged", "sound"))
    assert (1 + row["gap"]) / (1 + sound["gap"]) == pytest.approx(0.8, abs=0.02)
    assert 0.7 < row["kept_ratio"] < 0.8


def test_a_sample_ratio_mismatch_names_its_phase_and_allows_for_their_number(health):
    treated = ENTRY["arm"][ENTRY["phase"] == 1] == "treatment"
    z = (treated.mean() - 0.34) / math.sqrt(0.34 * 0.66 / len(treated))
    row = row_of(health["wrong split"], "sample_ratio_p_value", status="warn", changed_on="2024-05-05")
    assert row["amount"] == pytest.approx(3 * math.erfc(abs(z) / math.sqrt(2)), rel=0.05)
    assert "in the phase that began on 2024-05-05" in row["detail"]


def test_a_note_counts_the_units_of_a_phase_without_a_split(health):
    row = row_of(health["no split"], "untested_phases", status="note", changed_on="2024-05-05")
    assert row["amount"] == (phase_of(SMALL[1]["time"]) == 1).sum()
    assert "untested_phases" not in {row["measure"] for row in health["sound"]}


def test_only_the_change_that_is_not_listed_is_warned_of(health):
    row = row_of(health["one missing"], "split_changed")
    assert row["changed_on"] == "2024-05-09"
    assert "--phase 2024-05-05:control=70,treatment=30 --phase 2024-05-09:control=50," in row["detail"]


def test_an_experiment_without_phases_has_the_same_rows_beside_those_with_them(health):
    logs = {"sound": (EVENTS[:0], EXPOSURES[:0]), "unlisted": SOUND}
    alone = health_of(logs, {}, better="lower")["unlisted"]
    own = [[row for row in rows if row["measure"] != "not_exposed"] for rows in (health["unlisted"], alone)]
    assert_same_rows(*own)


@pytest.mark.slow
def test_cuped_weights_and_totals_are_compared_within_phases_too():
    events, exposures = logs = drawn(RAMP, 6000, earlier_days=4)
    was_treated = events["time"] < events["unit"].map(exposures["time"])
    biased = events.assign(
        value=events["value"] * np.where(was_treated & (events["arm"] != "control"), 1.2, 1)
    )
    values = [
        {"name": "load", "value": "value", "weight": "1 + day"},
        {"name": "total", "value": "value", "per_unit": "sum", "weight": "1 + day"},
        {"name": "spent", "value": "value", "per_unit": "sum", "drop_zeros": True},
    ]
    all_logs = {"sound": logs, "unlisted": logs, "biased": (biased, exposures)}
    health = health_of(all_logs, {"sound": KEYS, "biased": KEYS}, value=values, cuped_days=4)
    assert warnings_in(health["unlisted"]) >= {"pre_exposure_bias", "unequal_noise", "unequal_participation"}
    assert not warnings_in(health["sound"])
    assert warnings_in(health["biased"]) == {"pre_exposure_bias"}
    spent = row_of(health["sound"], "unequal_participation", metric="spent")
    assert (
        spent["amount"]
        == row_of(health["sound"], "unit_totals", metric="spent", variant="treatment")["amount"]
    )


@pytest.mark.slow
def test_sampled_rows_without_exposures_are_held_to_each_phases_split():
    logs = drawn(Ramp(has_silent_visits=False), 8000)
    all_logs = {"sound": logs, "broken": never_logged(*logs)}
    health = health_of(all_logs, {"*": KEYS}, exposures=None, exposure_time=None, weight="2")
    assert not warnings_in(health["sound"])
    assert row_of(health["broken"], "unequal_weight", status="warn")["gap"] == pytest.approx(-0.2, abs=0.06)


@pytest.mark.slow
@pytest.mark.parametrize(("ramp", "logs"), [(RAMP, SOUND), (ROLLOUT, MOVING)], ids=["ramp", "rollout"])
def test_a_sound_one_gets_an_ordinary_verdict(ramp, logs):
    guardrail = {"metric": "value", "quantile": 0.5, "margin": 10}
    options = COLUMNS | QUICK | ramp.keys() | {"better": "lower", "guardrails": guardrail}
    result = conq_sql.analyze(logs[0], exposures=logs[1], **options)
    assert pd.DataFrame(result.decisions)["verdict"].unique().tolist() == ["no_harm"]
