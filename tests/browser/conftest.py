import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=20_000)
SCREENS = {
    "wide": {"viewport": {"width": 1280, "height": 800}},
    "phone": {"viewport": {"width": 375, "height": 740}, "is_mobile": True, "has_touch": True},
}


@pytest.fixture(scope="session")
def browser():
    found = map(shutil.which, (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"))
    executable = next(filter(None, found), None)
    if executable is None:
        pytest.fail("No Chromium on PATH. Install it, or set CHROMIUM to a browser's path.")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=executable)
        yield launched
        launched.close()


@pytest.fixture(params=SCREENS)
def screen(request):
    return request.param


@pytest.fixture
def show(browser, screen, tmp_path):
    """Opens a result's report. The test fails if the page complains or asks for anything but itself."""
    context = browser.new_context(offline=True, **SCREENS[screen])
    page = context.new_page()
    path = tmp_path / "report.html"
    complaints, requests = [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))

    def open_report(result):
        page.goto(result.report(path).as_uri())
        return page

    yield open_report
    width = page.evaluate("document.documentElement.scrollWidth")
    context.close()
    assert complaints == []
    assert set(requests) == {path.as_uri()}
    assert width <= SCREENS[screen]["viewport"]["width"], "the page scrolls sideways"
