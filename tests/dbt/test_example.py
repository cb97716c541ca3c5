"""The example project, day by day, against the truth that its data were made with."""

import re
import runpy

import duckdb
import pytest

from conq_sql.demo import true_pct_diff
from conq_sql.project.infer import infer_project
from tests.support.command import conq
from tests.support.example import ROOT, copy_example

# By factor, the share of the users who get it.
PRELOAD = {1.5: 0.25 * 0.15, 0.92: 1 - 0.25 * 0.15}


@pytest.mark.slow
def test_the_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(copy_example(tmp_path))
    monkeypatch.setenv("DO_NOT_TRACK", "1")
    demo = runpy.run_path("demo.py")
    manifest = demo["dbt"]("parse")
    for command in ["build --vars 'days: 6'", demo["DAILY_RUNS"][-1]]:
        demo["dbt"](command, manifest)

    result = infer_project(project_dir=".")
    demo["show_truth"]()
    assert capsys.readouterr().out.count("inside its interval") == 2
    rows = [row for row in result.to_dicts() if row["metric"] == "load_ms" and row["treatment"] != "lazy"]

    assert {row["experiment"]: row["verdict"] for row in result.decisions} == {
        "preload": "better",
        "image_cache": "worse",
        "lazy_images": "check_health",
    }
    assert len(repr(result).splitlines()) < 85
    assert "with CUPED, which adjusts" in repr(result)
    for row in rows:
        truth = true_pct_diff(
            row["quantile"], row["segment"], PRELOAD if row["experiment"] == "preload" else None
        )
        if row["dimension"] == "overall":
            assert row["pct_band_low"] < truth < row["pct_band_high"]
    by_hand, by_package = (
        duckdb.connect("shop.duckdb")
        .sql(f"select cdf_se from {table} order by variant, bin")
        .fetchnumpy()["cdf_se"]
        for table in (
            "cache_cdf_by_hand",
            "conq_cdf where experiment = 'image_cache' and metric = 'load_ms' and dimension = 'overall'",
        )
    )
    assert by_hand == pytest.approx(by_package, abs=1e-9)

    guide = (ROOT / "docs/guides/explain.md").read_text()
    command, shown = re.search(
        r"conq (explain --project-dir .*?)\n```\n\n```text\n(.*?)```", guide, re.DOTALL
    ).groups()
    assert f"conq {command}\n" in (ROOT / "README.md").read_text()
    explained = conq(*command.replace("examples/shop", ".").split()).stdout
    assert "One segment stands out: os = android and network = 3g" in explained
    assert set(shown.splitlines()) <= set(explained.splitlines())
