import io

import pytest
from rich.console import Console

from conq_sql.display.text.digest import digest
from conq_sql.display.text.terminal import as_text, print_blocks
from conq_sql.inference import STATUSES
from tests.display.made_up import (
    HOSTILE,
    awkward,
    by_device,
    curve,
    fleet,
    hostile,
    result_of,
    three_by_three,
    twenty_experiments,
)


def printed(result, *, width=80, all_levels=False):
    output = io.StringIO()
    print_blocks(digest(result, all_levels=all_levels), Console(file=output, width=width, color_system=None))
    return output.getvalue()


def level_rows(text):
    rows = (line.split() for line in text.splitlines())
    return {row[0]: row[1:] for row in rows if row and row[0][0] == "P" and row[0][1].isdigit()}


def test_the_finding_comes_first_then_key_levels_and_segments():
    text = as_text(by_device())
    assert text.splitlines()[:2] == ["load_ms: new vs old", "slower at P20-P78, faster at P91-P99"]
    assert list(level_rows(text)) == ["P20", "P50", "P75", "P90", "P95", "P99"]
    assert level_rows(text)["P50"] == ["500", "525", "+5.0%", "+3.0%", "to", "+7.0%", "<0.0001"]
    assert "device = laptop -9.0% -9.0% -9.0% faster at P20-P99" in " ".join(text.split())


def test_all_levels_and_few_levels_are_shown_whole():
    assert len(level_rows(printed(result_of(curve(1)), all_levels=True))) == 80
    assert list(level_rows(printed(result_of(curve(1, quantiles=[0.1, 0.11]))))) == ["P10", "P11"]


def test_withheld_numbers_are_dashes_and_the_status_is_explained():
    text = printed(result_of(curve(5, status="too_few_events")), width=200)
    assert level_rows(text)["P99"][-3:] == ["\N{EN DASH}", "\N{EN DASH}", "too_few_events"]
    assert STATUSES["too_few_events"] in text


def test_without_a_percentage_the_change_is_in_the_metrics_units():
    assert level_rows(printed(result_of(curve(5, status="nonpositive"))))["P50"][2:6] == [
        "+25",
        "+15",
        "to",
        "+35",
    ]


def test_a_small_p_value_that_the_finding_ignores_is_explained():
    assert "is for one percentile" in printed(result_of(curve(2.5)))
    assert "is for one percentile" not in printed(result_of(curve(5)))


@pytest.mark.parametrize("make", [by_device, awkward, hostile, fleet, three_by_three, twenty_experiments])
def test_nothing_is_cut_off_at_80_columns(make):
    text = printed(make())
    assert max(map(len, text.splitlines())) <= 80
    assert "…" not in text


@pytest.mark.parametrize("width", [44, 60, 80])
def test_an_interval_is_never_broken_across_lines(width):
    curves = [curve(-18.2, metric=f"time_to_first_interaction_ms_{number}") for number in range(7)]
    text = printed(result_of(*curves), width=width)
    assert text.count("-20.2% to -16.2%") == 21
    assert max(map(len, text.splitlines())) <= width


def test_an_estimate_without_an_interval_is_not_listed_as_a_result():
    small = curve(77, dimension="os", segment="rare", status="too_few_units")
    text = printed(result_of(curve(1), small))
    assert "cannot tell (too few units)" in text
    assert "77" not in text
    assert " \n" not in text


def test_many_comparisons_give_a_short_list_by_evidence():
    lines = printed(fleet()).splitlines()
    assert " ".join(lines[:2]).startswith("new vs old: higher in metric_99, higher in metric_98,")
    assert "and different in 20 more" in " ".join(lines[:2]).replace("  ", " ")
    assert lines[5].split()[:3] == ["metric_99", "P50", "+4.0%"]
    assert "276 more rows are in the report." in lines
    assert len(lines) < 40


def test_many_experiments_get_a_line_each():
    lines, figures = as_text(twenty_experiments()).splitlines(), "+3.5% (+1.5% to +5.5%)"
    assert lines[0] == "20 experiments: a clear difference in 14, a warning in 1"
    assert lines[1].startswith("Warning: experiment_01: The split is uneven.")
    assert " ".join(lines[7].split()) == "experiment_13 new slower in load_ms load_ms at P50 " + figures


def test_labels_stay_text():
    text = printed(hostile(), width=300)
    assert all(label in text for label in HOSTILE)
    assert "\x1b" not in printed(result_of(curve(1, metric="\x1b]0;title\x07")))


def test_an_empty_result_says_so():
    assert as_text(result_of(curve(0, quantiles=[]))) == "No comparisons."
