import dataclasses

import numpy as np
import pytest
from playwright.sync_api import expect

from conq_sql.display.text.values import WITHHELD
from tests.decisions.cases import analyze, experiment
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
    three_by_three,
    twenty_experiments,
)


def drawn(chart):
    chart.scroll_into_view_if_needed()
    expect(chart.locator("svg .strips_marks path").first).to_be_attached()
    return chart


def draw_all(page):
    for summary in page.locator(".diagnostics summary:visible").all():
        expect(summary.locator("..").locator(".chart:visible")).to_have_count(0)
        # A real click would leave a mouse on the page, which hides what a tap shows.
        summary.evaluate("summary => summary.click()")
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
    expect(page.locator(".verdict")).to_have_text("Slower at P20-P78, faster at P91-P99")
    for part in (".warnings", ".verdict", ".scorecard"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)


def test_three_metrics_by_three_arms_open_with_each_arms_effects(show, screen):
    page = show(three_by_three())
    expect(page.locator(".verdict")).to_have_text(["Worse in bytes", "Faster in load_ms"])
    expect(page.locator(".arms")).to_have_text(["prefetch against old", "small_images against old"])
    for cell in page.locator(".scorecard td").all()[: 12 if screen == "wide" else 4]:
        expect(cell).to_be_in_viewport(ratio=1)
        expect(cell.locator(".range")).to_be_visible()
        expect(cell).to_contain_text("% to ")
    levels = [text.split()[2] for text in page.locator(".scorecard tbody th").all_inner_texts()[:3]]
    assert [text[:3] for text in page.locator(".tile .level").all_inner_texts()[:3]] == levels


def test_twenty_experiments_are_listed_and_show_one_at_a_time(show):
    page = show(twenty_experiments())
    rows = page.locator(".index li")
    expect(rows).to_have_count(20)
    for words in ("experiment_01", "Faster in load_ms", "-8.5%", "-10.5% to -6.5%", "health check warns"):
        expect(rows.first.get_by_text(words)).to_be_in_viewport(ratio=1)
    page.get_by_role("link", name="experiment_19").click()
    expect(page.locator(".opening:visible")).to_contain_text(["experiment_19"])
    page.locator(".opening:visible .scorecard a").first.click()
    expect(effect_chart(page.locator(".panel:visible"))).to_be_in_viewport()
    expect(page.locator(".experiment:visible")).to_have_count(1)


def test_a_verdict_leads_and_the_timeline_is_drawn(show, screen):
    rules = {"primary": {"quantile": 0.9}, "guardrails": {"statistic": "mean", "margin": 2}}
    page = show(analyze(*experiment(effects={"slow": lambda ms: 1.4}), planned_days=6, **rules))
    expect(page.locator(".verdict")).to_have_text("Do not ship")
    expect(page).to_have_title("ms: Do not ship | conq")
    for part in (".reason", ".scorecard"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    expect(page.locator(".facts")).to_contain_text("Day 4 of 6. Users entered from 2024-05-01 to 2024-05-03.")
    chart = page.locator("[data-chart=days1]")
    chart.scroll_into_view_if_needed()
    expect(chart.locator(".mark-symbol path")).to_have_count(4)
    assert chart.locator("svg").bounding_box()["height"] <= chart.bounding_box()["height"]
    plot = chart.locator(".strips_marks").bounding_box()
    for point in chart.locator(".mark-symbol path").all():
        assert plot["y"] <= point.bounding_box()["y"] <= plot["y"] + plot["height"] - 6
    strip = chart.locator(".strips_marks path").nth(1)
    (strip.tap if screen == "phone" else strip.hover)(position={"x": 5, "y": 5})
    expect(page.locator("#vg-tooltip-element.visible")).to_contain_text("day 2, 2024-05-02")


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
    assert pointed_at(effect_chart(show(by_device()).locator(".panel").first), 50, screen) == {
        "Percentile": "P50",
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
    last = ["P99", "990", "1,040", "+5.0%", WITHHELD, WITHHELD, "+50", *[WITHHELD] * 3, "too few events"]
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
    names = [text.split()[0] for text in page.locator(".scorecard tbody th").all_inner_texts()[::3]]
    assert names[:50] == [f"metric_{index}" for index in range(99, 49, -1)]
    page.locator(".scorecard tr", has_text="metric_0 ").locator("a").first.click()
    expect(effect_chart(section_of(page, "metric_0"))).to_be_in_viewport()
    assert page.locator(".chart").count() == 500
    assert page.locator(".chart svg").count() < 25
