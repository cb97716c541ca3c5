"""The verdict, and the release gate."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import conq_sql
from conq_sql.cli import main
from tests.decisions.cases import analyze, experiment, verdicts
from tests.support.events import effect
from tests.support.history import day

ARMS = {
    "fast": lambda ms: 0.8,
    "slow": lambda ms: 1.3,
    "same": lambda ms: 1,
    "mixed": lambda ms: (ms / 550) ** -0.5,
}
EVENTS, EXPOSURES = experiment(users=5000, effects=ARMS)
RULES = {"primary": {"quantile": 0.9}, "guardrails": [{"quantile": 0.5, "margin": 8}]}
P50 = {"quantile": 0.5}


@pytest.fixture(scope="module")
def cdf():
    metrics = [{"value": "ms", "thresholds": 600}]
    return analyze(EVENTS, EXPOSURES, value=metrics).cdf


def test_each_verdict(cdf):
    result = conq_sql.infer(cdf, **RULES, quantiles=0.3)
    assert verdicts(result) == {"fast": "better", "slow": "worse", "same": "inconclusive", "mixed": "worse"}
    reasons = {row["treatment"]: row["reason"] for row in result.decisions}
    assert reasons["mixed"].startswith(
        "The guardrail, ms at P50, is significantly worse than its margin of 8% allows: the change is +1"
    )
    assert reasons["fast"].endswith("%. The guardrail is within its margin.")
    assert (
        "is not significantly better: allowing for 4 treatments, the confidence interval is -"
        in reasons["same"]
    )
    assert {row["quantile"] for row in result.to_dicts()} == {0.3, 0.5, 0.9}
    assert result.summary().startswith("fast vs control: better. Ship. The primary")

    running = conq_sql.infer(cdf, **RULES, planned_days=9, day=4)
    assert (verdicts(running)["same"], verdicts(running)["fast"]) == ("keep_running", "better")
    harmless = conq_sql.infer(cdf, guardrails={"statistic": "mean", "margin": 10})
    assert (verdicts(harmless)["same"], verdicts(harmless)["slow"]) == ("no_harm", "worse")
    upside_down = conq_sql.infer(cdf, primary={"statistic": "share_above"}, better="higher")
    assert (verdicts(upside_down)["fast"], verdicts(upside_down)["slow"]) == ("worse", "better")


def test_alpha_is_split_between_the_treatments_and_between_the_ways_to_be_worse(cdf):
    def bounds(alpha):
        row = effect(conq_sql.infer(cdf, alpha=alpha, quantiles=0.5), treatment="slow")
        return row["pct_diff_low"], row["pct_diff_high"]

    def verdict(*margins):
        guardrails = [P50 | {"margin": margin} for margin in margins]
        return verdicts(conq_sql.infer(cdf, guardrails=guardrails, quantiles=0.5))["slow"]

    (low, high), lower = bounds(0.05 / 4), bounds(0.05 / 4 / 2)[0]
    assert [verdict(low - 0.01), verdict(low + 0.01)] == ["worse", "inconclusive"]
    assert [verdict(high - 0.01), verdict(high + 0.01)] == ["inconclusive", "no_harm"]
    assert [verdict(lower - 0.01, 99), verdict(lower + 0.01, 99)] == ["worse", "inconclusive"]
    assert verdict(high + 0.01, 99) == "no_harm"


def test_errors_where_the_control_has_none_are_worse():
    events = EVENTS.assign(
        failed=EVENTS.failed & EVENTS.user_id.isin(EXPOSURES.query("variant == 'slow'").user_id)
    )
    result = analyze(events, EXPOSURES, value="failed", guardrails={"statistic": "mean", "margin": 5})
    assert (verdicts(result)["slow"], verdicts(result)["same"]) == ("worse", "inconclusive")
    # A percentage of no errors allows none, and no data can show that there are none.
    assert "margin of 5%" in result.decisions[0]["reason"]


def test_a_warning_withholds_only_the_verdicts_that_it_concerns():
    is_lost = EVENTS.user_id.isin(EXPOSURES.query("variant == 'same'").user_id) & (EVENTS.ms > 650)
    values = ["ms", {"name": "other", "value": "kept"}]
    events = EVENTS.assign(ms=EVENTS.ms.mask(is_lost), kept=EVENTS.ms)
    result = analyze(events, EXPOSURES, value=values, primary={"metric": "ms", "quantile": 0.9})
    assert (verdicts(result)["same"], verdicts(result)["fast"]) == ("check_health", "better")
    named = (
        re.search(r"add (.*) to the experiment's accept", result.summary())[1]
        .replace(" and", ",")
        .split(", ")
    )
    assert verdicts(conq_sql.infer(result.cdf, accept=named[1:]))["same"] == "check_health"
    accepted = conq_sql.infer(result.cdf, accept=named)
    assert verdicts(accepted)["same"] == "better"
    other = conq_sql.infer(result.cdf, primary={"metric": "other", "quantile": 0.9})
    assert verdicts(other)["same"] == "inconclusive"


def test_an_experiment_without_its_control_is_not_called_inconclusive():
    events, exposures = experiment(users=400)
    renamed = exposures.assign(test="b", variant=exposures.variant.replace("control", "old"))
    result = analyze(events, pd.concat([exposures.assign(test="a"), renamed]), experiment="test", primary=P50)
    assert {row["verdict"] for row in result.decisions if row["experiment"] == "b"} == {"check_health"}
    assert result.decisions[-1]["reason"].split(". ")[0].endswith("a problem in the data: no control")


def test_what_a_planned_day_has_shown_stands():
    events, exposures = experiment(days=5, users=3000)
    is_treated = events.user_id.isin(exposures.query("variant == 'treatment'").user_id)
    factor = np.select([events.seen < day(0), events.seen < day(2)], [1, 0.6], 1.13)
    events["ms"] *= np.where(is_treated, factor, 1)
    [row] = analyze(events, exposures, planned_days=5, primary=P50).decisions
    assert (row["verdict"], row["decided_on"], row["day_number"]) == ("better", "2024-05-01", 5)
    assert row["reason"].endswith("That was the result on day 1 of 5, and day 5 no longer shows it.")


@pytest.mark.slow
def test_days_after_the_plan_do_not_change_the_verdict():
    events, exposures = experiment(days=5, users=3000)
    is_late = events.user_id.isin(exposures.query("variant == 'treatment'").user_id) & (events.seen >= day(3))
    events["ms"] = (events.ms * np.where(is_late, 2, 1)).mask(is_late & (events.ms > 600))
    options = {"planned_days": 3, "primary": P50}
    result = analyze(events, exposures, **options)
    assert "unequal loss" in result.summary()
    assert "day 5, past the 3 that are safe to read daily" in result.summary()
    [row], [then] = result.decisions, analyze(events, exposures, **options, end="2024-05-03").decisions
    assert (row["verdict"], row["decided_on"], row["reason"]) == (
        "inconclusive",
        "2024-05-03",
        then["reason"],
    )

    alone = conq_sql.infer(result.cdf)
    assert (alone.decisions, "has no verdict here" in alone.notes[0]) == ([], True)
    lost_early = analyze(events, exposures, **options | {"planned_days": 4})
    assert verdicts(lost_early) == {"treatment": "check_health"}


def test_an_experiment_that_ends_early_is_not_told_to_keep_running():
    [row] = analyze(*experiment(), planned_days=9, end="2024-05-03", primary=P50).decisions
    assert (row["verdict"], "The experiment ended on day 3 of 9." in row["reason"]) == ("inconclusive", True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"primary": {"metric": "mss", **P50}}, "Did you mean 'ms'"),
        ({"primary": P50, "better": None}, "must know which way is better"),
        ({"primary": {"metric": "ms"}}, "either a quantile, such as 0.9, or a statistic"),
        ({"primary": {"quantile": 90}}, "must be a number from"),
        ({"primary": P50 | {"margin": 2}}, "Unknown key 'margin' in the primary"),
        ({"primary": {"statistic": "share_above", "threshold": 3}}, "among the thresholds of metric 'ms'"),
        ({"primary": P50, "value": ["ms", "failed"]}, "Add the key 'metric'"),
        ({"guardrails": P50}, "Add the key 'margin' to guardrail 1"),
        ({"guardrails": P50 | {"margin": 1, "margin_abs": 1}}, "either margin or margin_abs"),
        ({"guardrails": P50 | {"margin_abs": -1}}, "in the metric's units, must be a number from 0"),
        ({"guardrails": {"statistic": "share_nonzero", "margin_abs": 2}}, "0.01 is one percentage point"),
        ({"guardrails": P50 | {"margin": 1, "by": "failed"}}, "Add that column to the metric's by"),
        ({"primary": P50 | {"by": "failed"}, "by": "failed"}, "Unknown key 'by' in the primary"),
        ({"primary": P50, "accept": "unequal_los"}, "Did you mean 'unequal_loss'"),
        ({"accept": "unequal_loss"}, "no verdict without a primary or guardrails"),
    ],
)
def test_a_rule_that_cannot_be_judged_is_refused(options, words):
    with pytest.raises(conq_sql.ConqError, match=words):
        analyze(EVENTS[:50], EXPOSURES, **options)


@pytest.fixture
def gate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    events = EVENTS.merge(EXPOSURES.rename(columns={"seen": "since"})).query("seen >= since")

    def gate(arm, *flags, lost=False):
        rows = events[events.variant.isin(["control", arm])]
        rows.assign(ms=rows.ms.mask(lost & (rows.variant == arm) & (rows.ms > 650))).to_csv(
            "runs.csv", index=False
        )
        names = "--unit user_id --variant variant --value ms --better lower --variance linearized --digits 1"
        return CliRunner().invoke(main, ["analyze", "runs.csv", *names.split(), *flags])

    return gate


@pytest.mark.slow
def test_the_gate_fails_on_worse_and_on_a_broken_test(gate):
    flags = ["--guardrail", "quantile=0.5,margin=10%", "--guardrails", "metric=ms,statistic=mean,margin=10"]
    failed = gate("slow", *flags, "--fail-on-worse", "--decisions", "d.json", "--report", "r.html")
    assert failed.exit_code == 1
    assert re.fullmatch(
        r"Failed: slow vs control is 'worse', so do not release it: the guardrail, ms at P50, is "
        r"significantly worse than its margin of 10% allows: the change is \+\d+\.\d%\.",
        failed.stderr.splitlines()[-1],
    )
    assert failed.stdout.startswith("slow vs control: Do not ship (worse)\n")
    [row] = pd.read_json("d.json").to_dict("records")
    assert len(json.loads(row["decision_rules"])["rules"]) == 2
    assert gate("slow", *flags).exit_code == gate("same", *flags, "--fail-on-worse").exit_code == 0
    assert gate("slow", *flags, "--fail-on-worse", lost=True).exit_code == 3
    assert "need a verdict" in gate("slow", "--fail-on-worse").stderr
    assert "give each key once" in gate("slow", "--primary", "0.9").stderr


@pytest.mark.parametrize(
    ("flags", "strict_code", "code", "words"),
    [
        ("--guardrail quantile=0.5,margin=90", 0, 0, None),
        (
            "--guardrail quantile=0.5,margin_abs=20",
            1,
            1,
            "worse than its margin of 20 allows: the change is +",
        ),
        ("--guardrail quantile=0.9999,margin=90", 4, 0, "so test again with more units or events"),
        (
            "--guardrail quantile=0.5,margin=30 --planned-days 9 --day 2",
            4,
            0,
            "let it run before you release it: the guardrail, ms at P50,",
        ),
    ],
)
def test_the_strict_gate_passes_only_better_and_no_harm(tmp_path, cdf, flags, strict_code, code, words):
    pd.DataFrame(cdf).query("variant in ('control', 'slow')").to_parquet(tmp_path / "cdf.parquet")
    command = ["infer", str(tmp_path / "cdf.parquet"), "--quantiles", "0.5", *flags.split()]
    strict = CliRunner().invoke(main, [*command, "--fail-on-inconclusive"])
    assert (strict.exit_code, CliRunner().invoke(main, [*command, "--fail-on-worse"]).exit_code) == (
        strict_code,
        code,
    )
    failures = [line for line in strict.stderr.splitlines() if line.startswith("Failed: ")]
    assert [words in line and ". " not in line for line in failures] == [True] * bool(words)


@pytest.mark.slow
def test_the_command_line_writes_the_timeline_and_gates_a_cdf_table(gate, cdf):
    assert gate("slow", "--time", "seen", "--timeline-output", "days.csv").exit_code == 0
    assert set(pd.read_csv("days.csv").day_number) == {1, 2, 3, 4}
    pd.DataFrame(cdf).to_csv("cdf.csv", index=False)
    infer = ["infer", "cdf.csv", "--fail-on-worse"]
    assert CliRunner().invoke(main, [*infer, "--primary", "quantile=0.9"]).exit_code == 1
    assert CliRunner().invoke(main, infer).exit_code == 2
