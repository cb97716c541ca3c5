"""Links, copied text, saved files and paper."""

import csv
import io
import re
import struct

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from conq_sql.display.page.report import write_report
from tests.display.made_up import HOSTILE, by_device, curve, health_row, result_of, twenty_experiments
from tests.explain.cases import explain, page_loads

NAMES = ["a&b=c", "50% + ü/#", "all"]


def three(changes=(8, -8, 0), **fields):
    curves = [
        curve(change, experiment=name, **segment)
        for name, change in zip(NAMES, changes, strict=False)
        for segment in ({}, {"dimension": "os", "segment": "i os"}, {"dimension": "os", "segment": "=1+1"})
    ]
    return result_of(*curves, better={"load_ms": "lower"}, value_units={"load_ms": "ms"}, **fields)


def warned():
    result = three(
        health=[health_row("warn", "The split is uneven.") | {"experiment": NAMES[1]}], as_of="2026-03-14"
    )
    result.effects["warnings"][result.effects["experiment"] == NAMES[1]] = "sample_ratio_p_value"
    return result


def copied(page, button):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.locator("#said").evaluate("said => said.textContent = ''")
    button.click()
    expect(page.locator("#said")).to_have_text("Copied.")
    return page.evaluate("navigator.clipboard.readText()")


def saved(figure, words):
    with figure.page.expect_download() as download:
        figure.get_by_text(words).click()
    return download.value.suggested_filename, download.value.path().read_bytes()


def printed(page):
    """The text of the PDF that the browser prints. Each chart has P40 on its axis, and nothing else has."""
    return "\n".join(sheet.extract_text() for sheet in PdfReader(io.BytesIO(page.pdf())).pages)


def test_a_link_opens_the_same_thing_after_the_ranking_changes(show, tmp_path):
    page = show(three())
    expect(page.locator(".index .name a")).to_have_text(NAMES)
    page.get_by_role("link", name=NAMES[1]).click()
    page.locator(".shown").get_by_role("link", name="i os").click()
    link = copied(page, page.locator(".segment:visible").get_by_text("Copy link"))
    write_report(three((0, 8, -8)), tmp_path / "report.html")
    page.goto("about:blank")
    page.goto(link)
    expect(page.locator(".index .name a")).to_have_text([NAMES[1], NAMES[2], NAMES[0]])
    expect(page.locator(".segment:visible .finding")).to_have_text("Slower at P20-P99")
    expect(page.locator(".segment:visible .finding")).to_be_in_viewport()
    expect(page).to_have_title(f"{NAMES[1]} / load_ms: new vs old, os = i os | conq")
    expect(page.locator("#lost")).to_be_hidden()


def test_a_link_to_something_gone_says_so_and_opens_nothing_else(show):
    page = show(three())
    for fragment, experiments in {"e1": 0, "experiment=gone": 0, "experiment=all&metric=gone": 1}.items():
        page.evaluate("fragment => location.hash = fragment", fragment)
        expect(page.locator(".experiment:visible")).to_have_count(experiments)
        expect(page.locator("#lost")).to_be_in_viewport()


def test_back_returns_to_the_same_place(show):
    page = show(twenty_experiments())
    link = page.locator(".index .name a").last
    link.scroll_into_view_if_needed()
    scrolled, title = page.evaluate("scrollY"), page.title()
    link.click()
    expect(page.locator(".opening:visible h1")).to_be_in_viewport()
    assert scrolled > 100
    assert page.title() != title
    page.go_back()
    expect(page).to_have_title(title)
    assert page.evaluate("scrollY") == scrolled


def test_copied_text_has_the_experiment_the_size_the_date_and_the_warning(show):
    page = show(warned())
    everything = copied(page, page.get_by_text("Copy all summaries"))
    page.get_by_role("link", name=NAMES[1]).click()
    for words in ("Copy summary", "Copy finding"):
        text = copied(page, page.locator(".experiment:visible").get_by_text(words).first)
        for part in (NAMES[1], "load_ms", "new vs old", "-8.0%", "-10.0% to -6.0%", "in doubt", "2026-03-14"):
            assert part in text
        assert text.count("The split is uneven") == 1
        assert re.search(r"\nreport.html#experiment=50%25[^\n]*$", text)
    assert all(f"{name}: new vs old" in everything for name in NAMES)


def test_text_can_be_copied_where_the_browser_refuses(show):
    page = show(by_device())
    page.evaluate("Object.defineProperty(navigator, 'clipboard', {value: undefined})")
    page.get_by_text("Copy summary").click()
    expect(page.get_by_label("The text to copy")).to_have_value(re.compile("new vs old"))


def test_a_chart_is_saved_as_an_image_and_as_its_numbers(show):
    page = show(warned())
    page.get_by_role("link", name=NAMES[1]).click()
    figure = page.locator("figure:visible", has=page.get_by_role("link", name="=1+1"))
    name, picture = saved(figure, "Save image")
    assert name == "conq-50_ü-load_ms-new-1_1-change_at_each_percentile.png"
    width, height = struct.unpack(">II", picture[16:24])
    assert (picture[1:4], width > 1400, height > 500) == (b"PNG", True, True)
    name, numbers = saved(figure, "Save CSV")
    rows = list(csv.DictReader(io.StringIO(numbers.decode("utf-8-sig"))))
    expected = {
        "experiment": NAMES[1],
        "segment": "'=1+1",
        "warnings": "sample_ratio_p_value",
        "quantile": "0.5",
    }
    expected |= {"control_value": "500", "pct_diff": "-8", "pct_diff_low": "-10", "abs_diff": "-40"}
    assert (len(rows), name[-4:], rows[30]) == (80, ".csv", rows[30] | expected)


@pytest.mark.parametrize("label", [*HOSTILE, "../../x", "名" * 300])
def test_a_label_makes_a_safe_file_name_and_stays_whole_in_the_file(show, label):
    page = show(result_of(curve(5, experiment=label, metric=label, treatment=label)))
    name, numbers = saved(page.locator("figure:visible"), "Save CSV")
    assert re.fullmatch(r"conq-[\w-]+\.csv", name)
    assert len(name.encode()) < 250
    assert next(csv.DictReader(io.StringIO(numbers.decode("utf-8-sig"))))["metric"] == label


def test_the_browsers_own_print_has_every_chart_of_all_or_of_one(show):
    page = show(three())
    assert page.locator(".chart svg").count() == 0
    assert printed(page).count("P40") == 9
    page.get_by_role("link", name=NAMES[2], exact=True).click()
    expect(page.locator(".overview")).to_be_hidden()
    text = printed(page)
    assert (text.count("P40"), NAMES[0] in text, "Copy" in text) == (3, False, False)
    page.emulate_media(media="print")
    assert page.evaluate(
        "[...document.querySelectorAll('th')].every(th => getComputedStyle(th).position == 'static')"
    )


def test_the_print_button_waits_for_the_charts(show):
    page = show(twenty_experiments())
    page.evaluate(
        "() => { print = () => window.drawn = document.querySelectorAll('.chart .strips_marks').length }"
    )
    page.get_by_text("Print all").click()
    assert page.wait_for_function("() => window.drawn").json_value() == 20


def test_what_explain_found_is_drawn_and_linked(show):
    page = show(found := explain(page_loads()))
    page.get_by_role("link", name="For whom?").click()
    expect(page.locator(".search .finding")).to_have_text(
        "One segment stands out: os = android and network = 3g"
    )
    expect(page.locator(".search .chart svg")).to_have_count(2)
    _, numbers = saved(page.locator(".search figure").first, "Save CSV")
    row = next(csv.DictReader(io.StringIO(numbers.decode("utf-8-sig"))))
    assert row["segment"] == "android+3g"
    assert float(row["pct_diff"]) == pytest.approx(found.segments[0]["effects"][0]["pct_diff"])
