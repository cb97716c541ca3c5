"""A warning goes wherever its finding goes, and nowhere else."""

import json
import re

import duckdb
import numpy as np
import pandas as pd
import pytest

import conq_sql
from benchmarks.calibration import breakages
from tests.health.cases import COLUMNS, logs_of
from tests.support.command import conq
from tests.support.events import analyze, assert_same_rows, clustered_events


@pytest.fixture(scope="module")
def mismatched():
    return analyze(clustered_events(users=4000).query("variant == 'control' or user_id < 3000"))


def words_of(text):
    return " ".join(text.split())


def test_every_view_of_a_result_has_its_warning(mismatched, tmp_path):
    pd.DataFrame(mismatched.cdf).to_csv(tmp_path / "cdf.csv", index=False)
    for result in (mismatched, conq_sql.infer(mismatched.cdf), conq_sql.infer(tmp_path / "cdf.csv")):
        [chart] = result.plot().spec["vconcat"]
        title = " ".join([*chart["title"]["text"], *chart["title"]["subtitle"]])
        report = result.report(tmp_path / "report.html").read_text().split("<script")[0]
        for view in (repr(result), result.summary(), result._repr_html_(), title, report):
            assert re.search("(warning:|before you decide.*?) ?sample ratio mismatch", words_of(view).lower())
            assert "Look for a fault in assignment" in words_of(view)
        assert set(result.to_pandas()["warnings"]) == {"sample_ratio_p_value"}


def test_a_file_of_results_has_it_too(mismatched, tmp_path):
    pd.DataFrame(mismatched.cdf).to_parquet(tmp_path / "cdf.parquet")
    assert "warning: sample ratio mismatch" in words_of(conq("infer", tmp_path / "cdf.parquet").stdout)
    rows = json.loads(conq("infer", tmp_path / "cdf.parquet", "--format", "json").stdout)
    assert {row["warnings"] for row in rows} == {"sample_ratio_p_value"}


@pytest.fixture(scope="module")
def mixed():
    """Of two experiments, two metrics and two treatments, one of each is broken."""
    broken, sound = logs_of(breakages.slowest_fail, 0.05).frames(1)[0], logs_of().frames(2)[0]
    third = sound.query("arm == 1").assign(trial=1, arm=2)
    events = pd.concat([broken, sound, third]).assign(other=lambda rows: np.log(2 + rows.unit % 7))
    return events, {**COLUMNS, "value": ["value", "other"], "experiment": "trial", "variance": "linearized"}


def test_only_the_affected_comparison_carries_it(mixed):
    result = conq_sql.analyze(mixed[0], **mixed[1])
    warned = {
        (row["experiment"], row["metric"], row["treatment"]) for row in result.to_dicts() if row["warnings"]
    }
    assert warned == {("1", "value", "1")}
    assert sum("; warning: " in line for line in result.summary().splitlines()) == 1
    assert "Warning" not in json.dumps(result.plot(experiment=2).spec)
    again = conq_sql.infer(result.cdf)
    assert_same_rows(again.to_dicts(), result.to_dicts())
    with_another_control = (
        conq_sql.infer(result.cdf, control=1).to_pandas().query("experiment == '1' and metric == 'value'")
    )
    assert with_another_control["control_missing"].min() > 0.05


def test_a_pasted_query_is_inferred_with_its_health(mixed, tmp_path):
    events, options = mixed
    with duckdb.connect() as connection:
        connection.register("events", events)
        for stage in ("cdf", "health"):
            connection.sql(conq_sql.sql("events", stage=stage, **options)).to_csv(
                str(tmp_path / f"{stage}.csv")
            )
    assert "carries no health checks" in words_of(repr(conq_sql.infer(tmp_path / "cdf.csv")))
    checked = conq_sql.infer(tmp_path / "cdf.csv", health=tmp_path / "health.csv")
    assert_same_rows(checked.to_dicts(), conq_sql.analyze(events, **options).to_dicts())
    assert checked.notes == []
    assert (
        "Warning: 1 / value: unequal loss"
        in conq("infer", tmp_path / "cdf.csv", "--health", tmp_path / "health.csv").stderr
    )
    with pytest.raises(conq_sql.ConqError, match="not a whole health table: it lacks 'measure'"):
        conq_sql.infer(tmp_path / "cdf.csv", health=tmp_path / "cdf.csv")


def test_the_day_of_a_ramp_survives_in_the_cdf():
    events, exposures = logs_of(breakages.ramp, 0.5).frames()
    result = conq_sql.analyze(events, exposures=exposures, time="time", **COLUMNS)
    assert "the split changed on 2025-03-08" in conq_sql.infer(result.cdf).summary()


@pytest.mark.parametrize(
    ("column", "value"), [("as_of", "2025-03-04"), ("control", "treatment"), ("better", "lower")]
)
def test_arms_that_were_counted_differently_are_refused(mismatched, column, value):
    cdf = pd.DataFrame(mismatched.cdf)
    cdf.loc[cdf.variant == "treatment", column] = value
    with pytest.raises(conq_sql.ConqError, match=f"differ in {column} .*{value}"):
        conq_sql.infer(cdf)
