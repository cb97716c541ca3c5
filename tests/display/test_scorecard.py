"""The advice, and the JSON scorecard that carries it."""

import dataclasses
import json

import jsonschema
import numpy as np
import pytest

from conq_sql.tables.columns import rows_where
from tests.decisions.cases import analyze, experiment
from tests.display.made_up import awkward, health_row, hostile, three_by_three
from tests.support.dbt_project import ROOT

[SCHEMA] = [json.loads(path.read_text()) for path in (ROOT / "docs").rglob("scorecard.schema.json")]
RULES = {"primary": {"quantile": 0.9}, "guardrails": {"quantile": 0.5, "margin": 15}, "value_unit": "ms"}
EFFECTS = {
    "fast": lambda ms: 0.7,
    "mixed": lambda ms: 1.4 * (ms / 400) ** -0.8,
    "same": lambda ms: 1,
}


@pytest.fixture(scope="module")
def running():
    """Day 4 of 6, and day 1 is 1 May 2024."""
    return analyze(*experiment(users=3000, effects=EFFECTS), planned_days=6, digits=2, **RULES)


def closed(schema):
    """A key that the schema does not describe is then an error."""
    if not isinstance(schema, dict):
        return schema
    more = {"additionalProperties": False} if schema.get("type") == "object" else {}
    return {key: closed(value) for key, value in schema.items()} | more


def entries(result):
    found = json.loads(json.dumps(result.scorecard(), allow_nan=False))
    jsonschema.validate(found, closed(SCHEMA))
    return {entry["treatment"]: entry for entry in found}


def test_each_verdict_has_its_advice_and_says_whether_to_stop(running):
    found = entries(running)
    assert {arm: (entry["verdict"], entry["action"]) for arm, entry in found.items()} == {
        "fast": ("better", "Ship"),
        "mixed": ("worse", "Do not ship"),
        "same": ("keep_running", "Keep running until 6 May"),
    }
    assert running.summary().count("You may act on this arm now") == 2
    settled = rows_where(running.decision_table, running.decision_table["treatment"] != "same")
    assert dataclasses.replace(running, decision_table=settled).summary().count("may end the experiment") == 2


def test_a_failed_guardrail_does_not_hide_that_the_primary_improved(running):
    entry = entries(running)["mixed"]
    assert [[rule["state"] for rule in one["rules"]] for one in entry["metrics"]] == [["met"], ["broken"]]
    assert "The primary metric, ms at P90, is significantly better" in entry["reason"]
    for one in entry["metrics"]:
        assert f"{one['pct_diff']:+.1f}%" in entry["reason"]
    assert entry["reason"].count("%") == 3


def test_the_figures_are_the_sequential_ones_of_the_effects(running):
    [row] = [row for row in running.to_dicts() if (row["treatment"], row["quantile"]) == ("fast", 0.9)]
    primary = entries(running)["fast"]["metrics"][0]
    assert (primary["sequential"], primary["direction"], primary["value_unit"]) == (True, "lower", "ms")
    for scale in ("pct", "abs"):
        ends = [primary[f"{scale}_diff{end}"] for end in ("_low", "", "_high")]
        assert ends == [row[f"sequential_{scale}_low"], row[f"{scale}_diff"], row[f"sequential_{scale}_high"]]


def test_every_format_gives_the_same_advice_reason_and_figures(running, tmp_path):
    page = running.report(tmp_path / "report.html").read_text().partition("</main>")[0]
    for text in (page, running.to_markdown(), running._repr_html_(), " ".join(repr(running).split())):
        for entry in entries(running).values():
            primary = entry["metrics"][0]
            assert entry["action"] in text
            assert entry["reason"] in text
            assert f"{primary['pct_diff_low']:+.1f}% to {primary['pct_diff_high']:+.1f}%" in text
        assert f"({entries(running)['fast']['metrics'][0]['abs_diff']:+.0f} ms)" in text
        assert "3,000 users" in text


def test_without_dates_the_advice_counts_the_days(running):
    blank = {name: values[:0] for name, values in running.timeline_table.items()}
    result = dataclasses.replace(running, timeline_table=blank)
    assert entries(result)["same"]["action"] == "Keep running for 2 more days"


def test_verdicts_of_release_0_2_0_have_no_states(running):
    older = running.decision_table | {"rule_states": np.full(3, "", dtype=object)}
    result = dataclasses.replace(running, decision_table=older)
    assert entries(result)["mixed"]["metrics"][1]["rules"][0]["state"] is None
    assert "may get worse by up to 15%" in result.to_markdown()


def test_a_warning_puts_the_figures_in_doubt_and_has_one_figure(tmp_path):
    events, exposures = experiment(users=3000)
    is_treated = events.user_id.isin(exposures.user_id[exposures.variant != "control"])
    events.loc[is_treated & (events.ms > 900) & (events.index % 2 == 0), "ms"] = np.nan
    result = analyze(events, exposures, **RULES)
    [entry] = entries(result).values()
    assert (entry["action"], [one["name"] for one in entry["warnings"]]) == (
        "Fix the data first",
        ["unequal_loss"],
    )
    assert [one["in_doubt"] for one in entry["metrics"]] == [True, True]
    page = result.report(tmp_path / "report.html").read_text().partition("</main>")[0]
    shares = {row["measure"]: f"{row['fraction']:.1%}" for row in result.health if row["fraction"]}
    assert shares["unequal_loss"] != shares["null_value"]
    for text in (page, result.to_markdown(), " ".join(repr(result).split())):
        assert text.count("Check the logging") == text.count(f"{shares['unequal_loss']} in ") == 1
        assert f"{shares['null_value']} of " not in text
        assert "faster, in doubt" in text.lower()
    assert 'class="reading better"' not in page


@pytest.mark.parametrize("make", [awkward, hostile, three_by_three])
def test_results_without_a_verdict_fit_the_schema(make):
    assert {entry["verdict"] for entry in entries(make()).values()} == {None}


def test_an_experiment_without_results_is_not_left_out():
    stopped = health_row("warn", "it is stopped") | {
        "experiment": "gone",
        "measure": "stopped_experiment",
        "amount": None,
    }
    result = dataclasses.replace(
        awkward(), health=[stopped], without_verdict={"gone": "Its start is no date."}
    )
    entry = entries(result)[None]
    assert (entry["experiment"], entry["reason"], entry["metrics"]) == ("gone", "Its start is no date.", [])
    assert "Its start is no date." in result.to_markdown()
