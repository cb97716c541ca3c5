"""How long a report of 100 comparisons takes to write and to open. Needs `make test-browser` first."""

import shutil
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import Browser, sync_playwright

import conq_sql

EXPERIMENTS, EVENTS, RUNS = 100, 400_000, 5


def made_up_result() -> conq_sql.Result:
    rng = np.random.default_rng(0)
    events = pd.DataFrame(
        {
            "user": np.arange(EVENTS),
            "experiment": rng.integers(EXPERIMENTS, size=EVENTS),
            "variant": rng.choice(["control", "treatment"], EVENTS),
            "load_ms": rng.lognormal(6, 1, EVENTS),
        }
    )
    return conq_sql.analyze(events, unit="user", variant="variant", value="load_ms", experiment="experiment")


def seconds_to_see(browser: Browser, address: str, selector: str) -> float:
    with browser.new_context() as context:
        page = context.new_page()
        start = time.perf_counter()
        page.goto(address)
        page.wait_for_selector(selector)
        return time.perf_counter() - start


def main() -> None:
    result = made_up_result()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        start = time.perf_counter()
        report = result.report(Path(folder, "report.html"))
        print(f"Written in {time.perf_counter() - start:.1f} s, {report.stat().st_size / 1e6:.1f} MB")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        openings = {
            "The list of experiments": ("", ".index li"),
            "A linked experiment's chart": ("#experiment=0", ".chart svg .strips_marks"),
        }
        for name, (link, selector) in openings.items():
            seconds = (seconds_to_see(browser, report.as_uri() + link, selector) for _ in range(RUNS))
            print(f"{name} shows after {statistics.median(seconds):.2f} s (median of {RUNS})")


if __name__ == "__main__":
    main()
