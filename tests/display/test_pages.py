"""The report and the notebook view as HTML. tests/browser checks what a browser makes of them."""

import dataclasses
import re

import numpy as np
import pytest
from markupsafe import escape

from conq_sql.display.charts.figure import figure
from conq_sql.display.page import report
from conq_sql.display.page.notebook import as_html
from conq_sql.display.page.report import write_report
from conq_sql.display.text.stories import stories
from conq_sql.display.text.summary import findings
from conq_sql.display.text.terminal import as_text
from conq_sql.inference import METHODS
from conq_sql.result import Result
from conq_sql.tables.columns import concatenate
from tests.display.extremes import extreme_tables
from tests.display.made_up import (
    HOSTILE,
    by_device,
    curve,
    fleet,
    health_row,
    hostile,
    result_of,
    three_by_three,
)


@pytest.fixture
def page_of(tmp_path):
    return lambda result: write_report(result, tmp_path / "report.html").read_text("utf-8")


def test_every_view_has_the_answer_the_warning_the_scorecard_and_the_facts_in_that_order(page_of):
    units = [
        health_row("ok", "") | {"measure": "units", "variant": arm, "amount": 5} for arm in ("old", "new")
    ]
    health = [health_row("warn", "The split is uneven."), health_row("note", "Some rows were empty."), *units]
    result = dataclasses.replace(three_by_three(), health=health, notes=["Read as UTF-16."])
    expected = [
        "orse in bytes",
        "The split is uneven.",
        "Metric",
        "10 units: 50.0% old",
        "aster at P20-P99",
    ]
    for text in (page_of(result).partition("<body>")[2], as_html(result), as_text(result)):
        places = [text.index(words) for words in [*expected, "Read as UTF-16."]]
        assert places == sorted(places)


def test_units_are_not_called_events_and_a_value_has_its_unit(page_of):
    result = three_by_three()
    for text in (page_of(result), as_html(result), as_text(result)):
        assert "Units: 12,000 in control" in text
        assert "500 ms" in text


def test_a_chance_finding_among_many_segments_has_no_colour():
    [chance] = [one for one in findings(three_by_three()) if one.differs and one.comparison.metric == "pages"]
    assert (chance.tone, chance.text) == ("none", "better at P20-P99; could be chance")
    assert stories(three_by_three())[0].for_whom == []
    segments = curve(6, dimension="device", segment="phone") | {"segments_p_value": np.full(80, 0.004)}
    assert "differs between the device segments" in stories(result_of(curve(0), segments))[0].for_whom[0].text


def test_segments_that_differ_are_named_and_linked(page_of):
    differs = {"segments_p_value": np.full(80, 0.001)}
    segments = [
        curve(change, dimension="os", segment=name) | differs
        for name, change in {"a": 9, "b": 1, "c": -6}.items()
    ]
    html = page_of(result_of(curve(1), *segments))
    assert escape("at P50: it is -6.0% in 'c' and +9.0% in 'a'") in html
    [link] = re.findall('href="#([^"]*)">See each os', html)
    assert f'<h3 id="{link}">By os' in html


def test_a_status_is_in_words_or_stands_beside_its_meaning(page_of):
    html = page_of(result_of(curve(5, status="nonpositive"))).partition("<script>")[0]
    assert html.count("nonpositive") == html.count("Its status is nonpositive") == 1


def test_an_earlier_day_is_named_at_the_top(page_of):
    assert "Results as of 2024-03-01" in page_of(by_device(as_of="2024-03-01")).partition("<section")[0]


def test_labels_are_escaped(page_of):
    for html in (page_of(hostile()), as_html(hostile())):
        assert all(escape(label) in html for label in HOSTILE)
        assert HOSTILE[0] not in html
        assert "<img" not in html.partition("<script>")[0]


def test_past_the_limit_the_weakest_are_listed_without_charts(page_of, monkeypatch):
    monkeypatch.setattr(report, "MOST_CHARTED", 3)
    html = page_of(fleet(10))
    assert re.findall(r'"subject">(metric_\d)', html) == ["metric_9", "metric_8", "metric_7"]
    assert "metric_0 at P50" in html
    assert "7 comparisons with weaker evidence have no charts" in html


def test_an_empty_result_says_so(page_of):
    assert "<h1>No comparisons.</h1>" in page_of(result_of(curve(0, quantiles=[])))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("events", [1, 60, 3000])
def test_every_view_agrees_with_real_inference(method, events, page_of):
    tables = extreme_tables(events, method)
    for table in tables:
        result = Result(table, 0.05, method)
        (finding,) = findings(result)
        assert finding.differs == (table["curve_p_value"] < 0.05).any()
        assert (finding.tone == "unknown") == np.isnan(table["p_value"]).all()
        assert finding.text in " ".join(as_text(result).split())
        assert figure(result).spec["vconcat"][0]["title"]["text"][0][1:] in finding.text
    result = Result(concatenate(tables), 0.05, method)
    for view in (as_text(result), as_html(result), page_of(result).partition("<script>")[0]):
        assert not re.search(r"\b(nan|inf)\b", view, re.IGNORECASE)
