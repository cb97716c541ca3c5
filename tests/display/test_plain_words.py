"""What a newcomer reads: their own word for a unit, counts that lead with the mean, and even decimals."""

import re

import numpy as np
import pytest

from conq_sql.display.text.values import Decimals
from conq_sql.display.text.vocabulary import with_noun
from conq_sql.job.macros import macros_for
from conq_sql.job.renderer import renderer_for
from tests.decisions.cases import loads
from tests.support.command import conq
from tests.support.events import analyze

QUICK = {"variance": "linearized", "better": "lower"}


@pytest.mark.parametrize(
    ("column", "noun"),
    {
        "user_id": "user",
        '"deviceId"': "device",
        "HOSTNAME": "host",
        "USERID": "user",
        "ghost": "",
        "k": "",
    }.items(),
)
def test_a_unit_is_called_what_its_column_says(column, noun):
    assert macros_for().unit_noun(column) == noun


def test_that_word_replaces_only_conqs_own():
    text = "Units: the arms' units in 'unit' lack per_unit, so set `split: {unit: 1}` for one unit"
    assert (
        with_noun(text, "host") == text.replace("Units", "Hosts").replace("s' unit", "s' host")[:-4] + "host"
    )


def test_warnings_and_facts_use_that_word():
    events = loads(3000).rename(columns={"user_id": "host"}).query("variant == 'control' or host % 6 > 1")
    text = " ".join(repr(analyze(events, unit="host", **QUICK)).split())
    assert "the numbers of hosts in the arms do not fit" in text
    assert "2,500 hosts: 60.0% control" in text
    assert " unit" not in text


def test_a_count_leads_with_its_mean_and_claims_no_exact_interval(tmp_path):
    result = analyze(loads(20_000), value={"name": "pages", "per_unit": "count"}, **QUICK)
    [entry] = result.scorecard()
    assert [one["statistic"] for one in entry["metrics"]] == ["mean"]
    page = result.report(tmp_path / "report.html").read_text()
    for text in (page, repr(result), result.to_markdown()):
        assert "0% to 0%" not in text
    assert "none (tied)" in repr(result)
    assert page.index('data-chart="mean"') < page.index("Diagnostics") < page.index('data-chart="effect"')


def test_no_clear_difference_says_what_could_be_detected():
    result = analyze(loads(4000), quantiles=[0.5], **QUICK)
    [row] = result.to_dicts()
    detectable = 100 * np.expm1(2.8 * row["pct_diff_se"] / (100 + row["pct_diff"]))
    said = " ".join(repr(result).split()).partition("can detect a change of ")[2]
    assert float(said.partition("% at P50 with 80% power")[0]) == pytest.approx(detectable, rel=0.1)
    assert "can detect" not in repr(analyze(loads(4000, lift=0.3), quantiles=[0.5], **QUICK))


@pytest.mark.parametrize(
    ("values", "differences", "expected"),
    [
        ([692.7, 727.4, 2391.3], [34.7, -344.9, 8.04], "693 727 2,391 +35 -345 +8"),
        ([692.7, 693.1], [0.4, 0.25, -0.001], "692.70 693.10 +0.40 +0.25 -0.001"),
        ([4, 3], [-1, 0], "4 3 -1 0"),
    ],
)
def test_numbers_that_stand_together_have_the_same_decimals(values, differences, expected):
    decimals = Decimals.suiting(values, differences)
    assert " ".join([*map(decimals.value, values), *map(decimals.difference, differences)]) == expected


def test_a_warning_wraps_in_a_terminal_and_not_in_a_log(tmp_path, monkeypatch):
    loads(3000).query("variant == 'control' or user_id % 6 > 1").to_csv(tmp_path / "events.csv", index=False)
    flags = "--unit user_id --variant variant --value ms --variance linearized"
    command = "analyze", tmp_path / "events.csv", *flags.split()
    monkeypatch.delenv("COLUMNS", raising=False)
    logged = conq(*command).stderr
    monkeypatch.setenv("COLUMNS", "80")
    shown = conq(*command).stderr
    assert max(map(len, shown.splitlines())) <= 80 < 200 < max(map(len, logged.splitlines()))
    assert shown.split() == logged.split()


def test_no_sentence_of_a_health_check_opens_with_a_pronoun():
    for measure in renderer_for().health_measures().values():
        assert not re.search(r"\. (It|Its|They|Their) ", f"{measure['warning']}. {measure['note']}")
