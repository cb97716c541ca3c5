"""The recipes in docs/guides/telemetry.md, run as written on tables that were made from known events."""

import re
import shlex
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest
import yaml

import conq_sql
from tests.history.pipelines import QuickPipeline
from tests.support.command import conq
from tests.support.dbt_project import ROOT, DbtProject
from tests.support.events import amount

pytestmark = pytest.mark.slow

PAGE = (ROOT / "docs/guides/telemetry.md").read_text()
ARMS = ("control", "treatment")


def made_up(size=40_000, users=2000):
    """The treatment's values are 20% higher."""
    rng = np.random.default_rng(0)
    user, own = rng.integers(users, size=size), rng.normal(5, 0.4, users)
    time = pd.Timestamp("2026-03-01") + pd.to_timedelta(rng.integers(3 * 1440, size=size), "min")
    columns = {"user_id": user, "variant": np.take(ARMS, user % 2), "time": time, "day": time.date}
    ms = rng.lognormal(own[user], 0.5) * np.where(user % 2, 1.2, 1)
    return pd.DataFrame(columns | {"ms": ms, "chance": rng.random(size)})


EVENTS = made_up()


class Recipe:
    def __init__(self, heading):
        self.text = re.search(rf"^## {heading}\n(.*?)^## ", PAGE, re.DOTALL | re.MULTILINE)[1]
        self.columns = re.findall(r"\w+", self.text.strip().splitlines()[0])
        self.blocks = dict(re.findall(r"^```(\w+)\n(.*?)^```", self.text, re.DOTALL | re.MULTILINE))
        self.variables = yaml.safe_load(self.blocks["yaml"])["vars"]
        self.model = self.variables["conq_metrics"][0]["model"]

    def results(self, table):
        """From the dbt settings, and from the command or the Python call."""
        table = table[self.columns]
        if "sql" in self.blocks:
            table = duckdb.sql(
                re.sub(r"{{ ref\(.*\) }}", "given", self.blocks["sql"]), connection=_with(table)
            ).df()
        pipeline = QuickPipeline()
        pipeline.load(**{self.model: table})
        pipeline.run(self.variables)
        stored = {name: pd.DataFrame(pipeline.table(f"conq_{name}")) for name in ("cdf", "health")}
        table.to_csv(f"{self.model}.csv", index=False)
        return [conq_sql.infer(stored["cdf"], health=stored["health"]), self._called()]

    def _called(self):
        if "python" in self.blocks:
            exec(self.blocks["python"], names := {})
            return names["result"]
        results = []
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("conq_sql.cli.output.Output.show", lambda _, result: results.append(result))
            ran = conq(*shlex.split(self.blocks["sh"].replace("\\\n", " "))[1:])
        assert ran.exit_code == 0, ran.output
        return results[0]


def _with(table):
    return duckdb.connect().register("given", table)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def row_of(result, what):
    """At a quantile, or of a statistic."""
    [row] = [
        row for row in result.to_dicts() + result.means if what in (row.get("quantile"), row.get("statistic"))
    ]
    return row


def assert_arms(row, truth, tolerance=1e-9):
    assert [row[f"{arm}_value"] for arm in ARMS] == pytest.approx(truth[list(ARMS)].tolist(), rel=tolerance)


def test_sampled_traces_give_the_percentiles_of_all_the_requests():
    rate = np.where(EVENTS.ms > 300, 1, np.where(EVENTS.variant == "control", 0.1, 0.2))
    traces = EVENTS.assign(started_at=EVENTS.time, duration_ms=EVENTS.ms, sample_rate=rate)[
        EVENTS.chance < rate
    ]
    assert traces.ms.median() > 1.5 * EVENTS.ms.median()
    for result in Recipe("Sampled traces").results(traces):
        for level in (0.5, 0.9):
            assert_arms(row_of(result, level), EVENTS.groupby("variant").ms.quantile(level), 0.04)
        assert row_of(result, 0.5)["control_events"] == (traces.variant == "control").sum()


def test_pre_aggregated_rows_give_the_result_of_the_events():
    events = EVENTS.assign(latency_ms=(EVENTS.ms / 20).round())
    counts = events.groupby(["user_id", "variant", "day", "latency_ms"]).size().reset_index(name="requests")
    for result in Recipe("Pre-aggregated rows").results(counts):
        assert_arms(row_of(result, "mean"), events.groupby("variant").latency_ms.mean())
        assert_arms(row_of(result, 0.9), events.groupby("variant").latency_ms.quantile(0.9))


def test_cumulative_buckets_give_the_exact_share_and_bound_the_percentiles():
    events = EVENTS.assign(host="web-" + (EVENTS.user_id % 60).astype(str), seconds=EVENTS.ms / 1000)
    buckets = pd.concat(
        events.assign(le=le, requests=events.seconds <= float(le))
        .groupby(["host", "variant", "day", "le"], as_index=False)
        .requests.sum()
        for le in ("+Inf", "0.05", "0.1", "0.25", "0.5")
    )
    recipe, seconds = Recipe("Prometheus-style cumulative buckets"), events.groupby("variant").seconds
    guardrail = yaml.safe_load(re.search(r"`({statistic.*})`", recipe.text)[1])
    for result in recipe.results(buckets):
        assert_arms(row_of(result, "share_above"), seconds.apply(lambda arm: (arm > 0.25).mean()))
        median = row_of(result, 0.5)
        assert (median["status"], row_of(result, 0.99)["status"]) == ("approximate", "open_bucket")
        assert median["control_low"] < seconds.median()["control"] < median["control_high"]
        assert median["control_events"] == seconds.size()["control"]
        assert (
            conq_sql.infer(result.cdf, better="lower", guardrails=guardrail).decisions[0]["verdict"]
            == "worse"
        )


PLAYS = EVENTS.assign(
    started_at=EVENTS.time, stall_seconds=EVENTS.ms / 100, play_seconds=(EVENTS.chance * 30).astype(int) * 10
)


def test_the_stall_ratio_is_that_of_the_totals():
    totals = PLAYS.groupby("variant")[["stall_seconds", "play_seconds"]].sum()
    for result in Recipe("A video stall ratio").results(PLAYS):
        [ratio] = result.means
        assert_arms(ratio, totals.stall_seconds / totals.play_seconds)
        assert ratio["pct_diff_low"] < 20 < ratio["pct_diff_high"]


def test_dbt_itself_stores_a_ratio_that_the_commands_show(tmp_path):
    recipe, project = Recipe("A video stall ratio"), DbtProject(tmp_path)
    project.load(events=PLAYS[recipe.columns])
    project.write(f"models/{recipe.model}.sql", "from {{ source('raw', 'events') }}")
    project.configure(**recipe.variables)
    project.dbt("run")
    inferred, kept = (conq("infer", "--project-dir", tmp_path).stdout for _ in range(2))
    [finding] = re.findall(r"worse: [\d.]+ to [\d.]+", inferred)
    assert finding in kept
    assert conq("report", "--project-dir", tmp_path).exit_code == 0
    assert finding.capitalize() in Path("conq_report.html").read_text()


def test_capped_revenue_is_not_moved_by_one_huge_order():
    orders = EVENTS.assign(ordered_at=EVENTS.time, revenue=np.append(1e8, EVENTS.ms[1:]))
    totals = orders.groupby(["variant", "user_id"]).revenue.sum()
    for result in Recipe("Capped revenue").results(orders):
        cap, mean = row_of(result, "share_capped")["threshold"], row_of(result, "mean")
        assert cap == pytest.approx(totals.quantile(0.99), rel=0.015)
        assert_arms(mean, totals.clip(upper=cap).groupby("variant").mean())
        assert mean["pct_diff_low"] < 20 < mean["pct_diff_high"] < 30


def test_rows_that_were_delivered_twice_count_once():
    once = EVENTS.assign(event_id="e" + EVENTS.index.astype(str), loaded_at=EVENTS.time, load_ms=EVENTS.ms)
    again = once.query("ms > 400").assign(loaded_at=once.time + pd.Timedelta(minutes=2))
    for result in Recipe("Rows delivered twice").results(pd.concat([once, again])):
        assert_arms(row_of(result, "mean"), once.groupby("variant").ms.mean())
        assert amount(result.health, "duplicate") == len(again)


def test_a_covariate_narrows_the_interval_around_the_true_effect():
    rng, user = np.random.default_rng(1), np.arange(4000)
    own = rng.normal(3, 0.6, len(user))
    viewers = pd.DataFrame({"user_id": user, "variant": np.take(ARMS, user % 2)}).assign(
        minutes=rng.lognormal(own, 0.2) * np.where(user % 2, 1.2, 1),
        minutes_before=np.where(rng.random(len(user)) < 0.9, rng.lognormal(own, 0.2), np.nan),
    )
    for result in Recipe("CUPED from a covariate column").results(viewers):
        median = row_of(result, 0.5)
        assert median["variance_reduction"] > 0.3
        assert median["pct_diff_low"] < 20 < median["pct_diff_high"]
        assert median["control_events"] == 2000
