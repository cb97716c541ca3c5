import dataclasses

import numpy as np
import pytest
from playwright.sync_api import expect

from conq_sql.display.text.values import WITHHELD
from tests.display.extremes import extreme_tables
from tests.display.made_up import (
    GRID,
    HOSTILE,
    awkward,
    by_device,
    curve,
    fleet,
    health_row,
    hostile,
    result_of,
)

expect.set_options(timeout=20_000)


def drawn(chart):
    chart.scroll_into_view_if_needed()
    expect(chart.locator("svg .strips_marks path").first).to_be_attached()
    return chart


def draw_all(page):
    return [drawn(chart) for chart in page.locator(".chart:visible").all()]


def effect_chart(section):
    return drawn(section.locator("[data-chart=effect]"))


def pointed_at(chart, level, screen):
    """The tooltip at a level of the default grid, by heading."""
    strip = chart.locator(".strips_marks path").nth(level - 20)
    if screen == "phone":
        strip.tap()
    else:
        strip.hover()
    tooltip = chart.page.locator("#vg-tooltip-element.visible")
    expect(tooltip).to_contain_text(f"P{level}")
    box = tooltip.bounding_box()
    assert 0 <= box["x"] <= chart.page.viewport_size["width"] - box["width"]
    headings = [text.rstrip(":") for text in tooltip.locator(".key").all_inner_texts()]
    return dict(zip(headings, tooltip.locator(".value").all_inner_texts(), strict=True))


def section_of(page, metric):
    return page.locator("section.panel", has=page.locator(".subject", has_text=f"{metric}:"))


def test_the_warning_and_the_answer_are_on_the_first_screen(show):
    page = show(by_device(health=[health_row("warn", "The split is uneven.")]))
    expect(page.get_by_role("alert")).to_contain_text("The split is uneven.")
    expect(page.locator("h1")).to_have_text("Slower at P20-P78, faster at P91-P99")
    for part in (".warnings", "h1", "#c1 .tiles"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    expect(page.locator("#c1 [data-chart=effect] svg")).to_be_in_viewport(ratio=0.5)


def test_every_chart_is_drawn_to_fit(show):
    charts = draw_all(show(by_device()))
    kinds = ["effect", "small", "small", "arms", "p_values", "change_error", "share_error"]
    assert [chart.get_attribute("data-chart") for chart in charts] == kinds
    for chart in charts:
        space, picture = chart.bounding_box(), chart.locator("svg").bounding_box()
        assert abs(picture["width"] - space["width"]) <= 1
        assert picture["height"] <= space["height"]
        assert chart.locator(".strips_marks").bounding_box()["width"] > 0.7 * space["width"]


def test_charts_follow_the_window(show):
    page = show(by_device())
    draw_all(page)
    page.set_viewport_size({"width": 340, "height": 700})
    page.wait_for_function("() => [...document.querySelectorAll('svg')].every(svg => svg.clientWidth < 340)")


def test_pointing_gives_exact_values(show, screen):
    assert pointed_at(effect_chart(show(by_device()).locator("#c1")), 50, screen) == {
        "Level": "P50",
        "Control": "500",
        "Treatment": "525",
        "Change": "+5.0%",
        "95% interval": "+3.0% to +7.0%",
        "Whole-curve band": "+2.0% to +8.0%",
        "Difference": "+25",
        "p-value": "5.7e-07",
        "Status": "ok",
    }


def test_a_heading_with_a_dot_keeps_its_value(show, screen):
    page = show(dataclasses.replace(result_of(curve(5)), alpha=0.001))
    assert pointed_at(effect_chart(page), 50, screen)["99.9% interval"] == "+3.0% to +7.0%"


def test_a_segment_opens_a_panel_of_its_own(show):
    page = show(by_device())
    panel = section_of(page, "load_ms").filter(has_text="device = laptop")
    expect(panel).to_be_hidden()
    page.get_by_role("link", name="laptop").click()
    expect(panel.locator(".finding")).to_be_in_viewport()
    expect(effect_chart(panel)).to_contain_text("faster")


def test_withheld_numbers_stay_withheld(show, screen):
    page = show(awkward())
    draw_all(page)
    section = section_of(page, "thin_tail")
    chart = effect_chart(section)
    tooltip = pointed_at(chart, 99, screen)
    assert [tooltip[name] for name in ("95% interval", "Whole-curve band", "p-value")] == [WITHHELD] * 3
    first_withheld = chart.locator(".strips_marks path").nth(98 - 20).bounding_box()["x"]
    ends = [
        box["x"] + box["width"]
        for area in chart.locator(".mark-area path").all()
        if (box := area.bounding_box())
    ]
    assert len(ends) == 2
    assert max(ends) <= first_withheld

    section.get_by_text("Table of every percentile").click()
    expect(section.locator("tbody tr")).to_have_count(80)
    last = ["P99", "990", "1,039.5", "+5.0%", WITHHELD, WITHHELD, "+49.5", *[WITHHELD] * 3, "too_few_events"]
    expect(section.locator("tbody tr").last.locator("td")).to_have_text(last)
    expect(section_of(page, "three_users").locator("[data-chart=p_values]")).to_have_count(0)
    expect(section_of(page, "one_arm").locator(".chart, .tile")).to_have_count(0)


def test_an_open_band_runs_to_the_edge(show, screen):
    comparison = curve(5)
    comparison["pct_band_high"][GRID > 0.97] = np.nan
    chart = effect_chart(show(result_of(comparison)))
    assert pointed_at(chart, 99, screen)["Whole-curve band"] == "+2.0% or more"
    band, plot = (chart.locator(part).first.bounding_box() for part in (".mark-area path", ".strips_marks"))
    assert abs(band["y"] - plot["y"]) <= 1


@pytest.mark.parametrize(("events", "levels"), [(1, GRID), (3000, GRID), (3000, [0.5])])
def test_extreme_values_draw_without_complaint(show, events, levels):
    page = show(result_of(*extreme_tables(events, levels=levels)))
    for chart in draw_all(page):
        assert "NaN" not in chart.inner_html()
        assert chart.locator(".strips_marks").bounding_box()["width"] > 0.6 * chart.bounding_box()["width"]


def test_labels_stay_text(show):
    page = show(hostile())
    draw_all(page)
    expect(page.locator(".multiples a")).to_have_text(HOSTILE)
    assert all(label in page.title() for label in HOSTILE[:4])
    assert page.evaluate("window.injected") is None
    expect(page.locator("img")).to_have_count(0)


def test_a_hundred_comparisons_are_ranked_and_drawn_on_demand(show):
    page = show(fleet(100))
    links = page.locator(".overview tbody a")
    expect(links).to_have_count(100)
    assert links.all_inner_texts()[:50] == [f"metric_{index}: new vs old" for index in range(99, 49, -1)]
    page.get_by_role("link", name="metric_0:").click()
    expect(effect_chart(section_of(page, "metric_0"))).to_be_in_viewport()
    assert page.locator(".chart").count() == 500
    assert page.locator(".chart svg").count() < 25
