"""Repeated flags, options that can have no effect, and the one rule by which labels match."""

import io
import shlex

import duckdb
import pandas as pd
import pytest

import conq_sql
from conq_sql import ConqError
from tests.support.command import conq
from tests.support.events import amount, analyze, clustered_events

EVENTS = clustered_events(shift=1.3).assign(spend=lambda rows: rows.ms / 7, at=pd.Timestamp("2025-03-02"))


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    path = tmp_path_factory.mktemp("flags") / "events.csv"
    EVENTS.to_csv(path, index=False)
    return lambda flags: conq(
        "analyze", path, "--unit", "user_id", "--variant", "variant", *shlex.split(flags)
    )


def table(ran):
    assert ran.exit_code == 0, ran.output
    return pd.read_csv(io.StringIO(ran.stdout))


@pytest.mark.parametrize(
    "flags",
    [
        "--value ms --better lower --value spend --better higher",
        "--value ms --value=spend --better=lower --better higher",
        "--expression spend --better higher --value ms --better lower",
    ],
)
def test_directions_are_paired_with_the_values_in_order(run, flags):
    lines = run(flags).stdout.splitlines()
    assert lines[lines.index("ms: treatment vs control") + 1].startswith("slower")
    assert lines[lines.index("spend: treatment vs control") + 1].startswith("better")


def test_per_unit_is_paired_too(run):
    found = table(
        run(
            "--value ms --per-unit sum --better lower --value ms --per-unit max --better higher "
            "--quantiles 0.5 --format csv"
        )
    )
    expected = [analyze(EVENTS, per_unit=how, quantiles=0.5).effects["abs_diff"][0] for how in ("max", "sum")]
    assert found.metric.tolist() == ["max of ms", "sum of ms"]
    assert found.abs_diff.tolist() == pytest.approx(expected)


def test_filters_and_lists_are_combined(run):
    filters = """--where "ms > 100 or ms < 50 -- not the middle" --where "device = 'phone'" """
    found = table(run(f"--value ms {filters} --quantiles 0.5 --quantiles 0.9 --format csv --format csv"))
    kept = EVENTS.query("(ms > 100 or ms < 50) and device == 'phone'")
    assert found["quantile"].tolist() == [0.5, 0.9]
    assert set(found.control_events + found.treatment_events) == {len(kept)}
    assert "Sample ratio mismatch" in run("--value ms --split control=90 --split treatment=10").stderr


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--value ms --alpha 0.1 --alpha 0.2", "--alpha is given as '0.1' and as '0.2'"),
        ("--value ms --unit device", "--unit is given as 'user_id' and as 'device'"),
        ("--value ms --unit-checks --no-unit-checks", "--unit-checks is given as"),
        ("--value ms --delimiter , --delimiter ';'", "--delimiter is given as"),
        ("--value ms --better lower --better higher", "--better is given 2 times"),
        (
            "--value ms --where 'ms > 1' --value spend --where 'spend > 1'",
            "could be for one value each or for all",
        ),
        ("--value ms --split control=1,treatment=1 --split control=2", "an arm is named twice"),
        ("--value ms --sheet events", "sheet says how to read xlsx files, and the input is csv"),
    ],
)
def test_what_has_no_one_meaning_is_refused(run, flags, words):
    ran = run(flags)
    assert (ran.exit_code, ran.stdout) == (2, "")
    assert words in ran.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("sql a --table b --unit id --variant arm --value x", "given as 'a' and as --table 'b'"),
        ("infer --project-dir . --decimal ,", "decimal says how to read files, and no file is read"),
        ("infer --project-dir . --health health.csv", "Remove --health"),
    ],
)
def test_the_other_commands_ignore_nothing(arguments, words):
    assert words in conq(*arguments.split()).stderr


EXPOSED = {"exposures": EVENTS[["user_id", "variant", "at"]]}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({**EXPOSED, "exposure_time": "at"}, "needs the events' time too"),
        ({**EXPOSED, "time": "at", "complete_windows": True}, "needs window_days"),
        ({**EXPOSED, "match_by_day": True}, "match_by_day .* needs exposures, and a time column"),
        ({"time": "at", "match_by_day": True}, "match_by_day .* needs exposures"),
        ({"start": "2025-03-01"}, "has a start, so metric 'ms' needs a time column"),
        ({"time": "at", "start": "2025-03-02", "end": "2025-03-01"}, "2025-03-02, is after the end"),
        ({"unit_checks": False, "split": {"control": 1, "treatment": 1}}, "split is checked against"),
        ({"unit_checks": False, "two_arms": "drop"}, "two_arms needs each unit's arms"),
        ({"value": {"value": "ms", "model": "events"}}, "'model' is for dbt"),
        (
            {"read": {"delimiter": ";"}},
            "delimiter says how to read csv, tsv files, and the input is data frame",
        ),
        (
            {"control": {"default": "control"}, "experiments": {"default": {"control": "treatment"}}},
            "different controls",
        ),
    ],
)
def test_an_option_that_can_have_no_effect_is_refused(options, words):
    with pytest.raises(ConqError, match=words):
        analyze(EVENTS, **options)


def test_options_that_change_nothing_are_remarked_on():
    assert "replicates has no effect" in analyze(EVENTS, variance="linearized", replicates=60).notes[0]
    query = conq_sql.sql("events", unit="user_id", variant="variant", value="ms", alpha=0.1)
    assert query.startswith("-- This query does not depend on alpha.")


def test_a_control_for_an_experiment_that_is_not_there_is_refused():
    with pytest.raises(ConqError, match=r"cannot be 'defualt'\. Did you mean 'default'"):
        conq_sql.infer(analyze(EVENTS).cdf, control={"defualt": "treatment"})


@pytest.mark.parametrize("kind", ["double", "boolean", "integer"])
@pytest.mark.parametrize("labels", [(0, 1), (False, True), ("0.0", "True")], ids=str)
def test_a_label_matches_by_one_rule_everywhere(kind, labels):
    no, yes = labels
    columns = f"user_id, ms, (user_id % 3 > 0)::{kind} as variant, (user_id % 2 = 0)::{kind} as test"
    with duckdb.connect() as connection:
        connection.register("events", EVENTS)
        result = analyze(
            f"select {columns} from events",
            connection=connection,
            experiment="test",
            control=no,
            experiments={name: {"split": {no: 1, yes: 2}} for name in labels},
            quantiles=0.5,
        )
    assert [row for row in result.health if row["status"] == "warn"] == []
    assert amount(result.health, "sample_ratio_p_value") > 1.8
    assert {row["compared_with"] for row in result.health} == {"", *result.effects["control"]}
    assert len(result.plot(experiment=yes, treatment=yes).spec["vconcat"]) == 1
    swapped = conq_sql.infer(result.cdf, control={yes: yes}, quantiles=0.5).effects
    assert swapped["control"].tolist() == swapped["experiment"].tolist()


def test_labels_that_are_read_in_lower_case_match_as_they_are_given(run):
    ran = run("--value ms --labels lower --control Control --split Control=1,Treatment=1")
    assert (ran.exit_code, "Warning" in ran.stderr) == (0, False)
