from xml.etree import ElementTree

import numpy as np
import pytest

from conq_sql.display.charts import palette
from conq_sql.display.charts.effect import extent
from conq_sql.display.charts.figure import figure
from conq_sql.display.text.comparison import comparisons
from conq_sql.errors import ConqError
from tests.display.made_up import GRID, HOSTILE, awkward, by_device, curve, fleet, hostile, result_of


def words_in(picture):
    return " ".join(ElementTree.fromstring(picture.to_svg()).itertext())


def titles(picture):
    return [chart["title"]["subtitle"][0] for chart in picture.spec["vconcat"]]


def test_saves_as_png_and_svg(tmp_path):
    picture = figure(by_device())
    assert picture.save(tmp_path / "a.PNG").read_bytes().startswith(b"\x89PNG")
    assert "Slower at P20-P78, faster at P91-P99" in picture.save(tmp_path / "a.svg").read_text("utf-8")
    assert picture._repr_png_()[0].startswith(b"\x89PNG")


def test_another_format_is_refused(tmp_path):
    with pytest.raises(ConqError, match=r"\.png or \.svg"):
        figure(by_device()).save(tmp_path / "a.gif")
    assert not list(tmp_path.iterdir())


def test_shows_the_whole_population_unless_told_otherwise():
    assert titles(figure(by_device())) == ["load_ms: new vs old"]
    assert titles(figure(by_device(), segment="phone")) == ["load_ms: new vs old, device = phone"]
    assert len(titles(figure(by_device(), dimension="device"))) == 3


def test_a_wrong_or_too_wide_choice_names_the_remedy():
    with pytest.raises(ConqError, match=r"no metric 'load'.*'load_ms'"):
        figure(by_device(), metric="load")
    with pytest.raises(ConqError, match=r"100 comparisons match.*metric="):
        figure(fleet())


def test_withheld_numbers_are_not_drawn():
    (chart,) = figure(awkward(), metric="thin_tail").spec["vconcat"]
    last = chart["data"]["values"][-1]
    assert (last["pct_diff"], last["pct_diff_low"], last["pct_band_high"], last["p"]) == (5, None, None, None)
    text = words_in(figure(awkward()))
    assert "Cannot tell (an arm has no events)" in text
    assert "Treatment minus control" in text


def test_levels_with_a_status_are_marked_at_the_foot_of_the_chart():
    drawing = ElementTree.fromstring(figure(awkward(), metric="thin_tail").to_svg())
    marks = [each.get("transform") for each in drawing.iter() if each.get("fill") == palette.TONES["unknown"]]
    assert [mark.partition(",")[2] for mark in marks] == ["315)", "315)"]


def test_labels_stay_text():
    text = words_in(figure(hostile()))
    assert HOSTILE[0] in text
    assert HOSTILE[1] in text


def test_one_huge_band_does_not_flatten_the_curve():
    comparison = curve(np.where(GRID == 0.2, 30, 5))
    comparison["pct_band_high"][-1] = 5000
    low, high = extent(comparisons(result_of(comparison)), "pct")
    assert low < 0
    assert 30 < high < 60
