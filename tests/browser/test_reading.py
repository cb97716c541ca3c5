"""The dark theme, the keyboard and the phone."""

import pytest
from playwright.sync_api import expect

from tests.browser.test_report import draw_all, effect_chart, pointed_at
from tests.display.made_up import by_device, health_row, three_by_three

# The least contrast of any text with what is behind it, by WCAG's formula.
LEAST_CONTRAST = """() => {
    const luminance = (colour) => colour.match(/[\\d.]+/g).slice(0, 3).map((part) => part / 255)
        .map((part) => part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4)
        .reduce((sum, part, place) => sum + part * [0.2126, 0.7152, 0.0722][place], 0);
    const behind = (one) => {
        const colour = getComputedStyle(one).backgroundColor;
        return colour.startsWith("rgb(") ? colour : behind(one.parentElement);
    };
    const texts = [...document.querySelectorAll("main *")].filter((one) =>
        one.checkVisibility() && [...one.childNodes].some((node) => node.nodeType == 3 && node.data.trim()));
    return Math.min(...texts.map((one) => {
        const own = getComputedStyle(one)[one instanceof SVGElement ? "fill" : "color"];
        const [low, high] = [own, behind(one)].map(luminance).sort((a, b) => a - b);
        return (high + 0.05) / (low + 0.05);
    }));
}"""


@pytest.mark.parametrize(("theme", "paper"), [("light", "rgb(255, 255, 255)"), ("dark", "rgb(27, 33, 42)")])
def test_all_text_can_be_read_in_both_themes_and_paper_is_white(show, theme, paper):
    page = show(by_device(health=[health_row("warn", "The split is uneven.")]))
    page.emulate_media(color_scheme=theme)
    draw_all(page)
    expect(page.locator(".opening")).to_have_css("background-color", paper)
    assert page.evaluate(LEAST_CONTRAST) >= 4.4
    page.emulate_media(media="print")
    expect(page.locator(".opening")).to_have_css("background-color", "rgb(255, 255, 255)")


def test_the_keyboard_reaches_a_charts_values(show):
    page = show(three_by_three())
    page.locator(".scorecard a").first.focus()
    page.keyboard.press("Enter")
    panel = page.locator(".panel[data-title='load_ms: prefetch vs old']")
    expect(panel).to_be_focused()
    chart = effect_chart(panel)
    for _ in range(4):
        page.keyboard.press("Tab")
    expect(chart).to_be_focused()
    page.wait_for_timeout(100)
    tooltip = page.locator("#vg-tooltip-element.visible")
    for key, level in {"ArrowRight": "P20", "End": "P99", "ArrowLeft": "P98"}.items():
        page.keyboard.press(key)
        expect(tooltip).to_contain_text(level)
    page.keyboard.press("Escape")
    expect(tooltip).to_have_count(0)


def test_values_do_not_outlive_their_chart(show, screen):
    page = show(by_device())
    pointed_at(effect_chart(page.locator(".panel").first), 50, screen)
    page.evaluate("scrollTo(0, document.body.scrollHeight)")
    expect(page.locator("#vg-tooltip-element.visible")).to_have_count(0)


def test_the_percentile_stays_in_view_while_its_table_scrolls(show):
    page = show(by_device())
    page.get_by_text("Table of every percentile").first.click()
    table = page.locator(".levels .scroll").first
    expect(table.locator("tbody tr")).to_have_count(80)
    table.scroll_into_view_if_needed()
    table.evaluate("table => table.scrollLeft = table.scrollWidth")
    expect(table.get_by_text("P20", exact=True)).to_be_in_viewport(ratio=0.9)
    expect(page.locator(".scorecard td").first).to_contain_text(
        "95% interval: +3.0% to +7.0%", use_inner_text=True
    )
