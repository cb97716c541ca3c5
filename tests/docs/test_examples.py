"""The examples in the README and the manual run in order, and print what their samples show."""

import contextlib
import glob
import io
import sys

import numpy as np
import pandas as pd
import pytest
import yaml

from tests.history.pipelines import QuickPipeline
from tests.support.command import conq
from tests.support.dbt_project import DbtProject
from tests.support.events import analyze, clustered_events
from tests.support.manual import PAGES, assert_is_printed, blocks, commands, name_of, page

pytestmark = pytest.mark.slow

# The first three need a server, so tests/engines covers them. The others have files of their own here.
ELSEWHERE = (
    *("warehouses.md", "results.md", "dbt-cloud.md"),
    *("load-tests.md", "telemetry.md", "trackers.md", "sharing.md", "tutorial.md"),
)
# These pages speak of the project that the guide to dbt has configured.
CONFIGURED = ("production.md", "history.md", "daily-runs.md", "planning.md", "README.md")
PROJECT = next(block.text for block in blocks(page("dbt.md")) if block.text.startswith("vars:"))


def examples(path):
    """Each example, with the sample of output that directly follows it, if any."""
    found = blocks(path.read_text())
    for block, following in zip(found, [*found[1:], None], strict=False):
        is_example = block.language in ("python", "sh", "sql", "yaml")
        if is_example and not block.text.startswith(("make ", "packages:")):
            has_sample = following and following.language == "text" and not following.lead.strip()
            yield block, following.text if has_sample else ""


@pytest.fixture(scope="module")
def models(demo_files):
    """A small part of the demo's files, and the other tables that examples name."""
    loads, exposures = (
        pd.read_csv(path, parse_dates=[time])
        for path, time in zip(demo_files, ["loaded_at", "exposed_at"], strict=True)
    )
    loads, exposures = loads.query("user_id < 600"), exposures.query("user_id < 600")
    devices = {"user_id": "device_id"}
    return {
        "events": clustered_events(users=600).rename(columns={"ms": "load_ms"}),
        "page_loads": loads,
        "exposures": exposures,
        "user_exposures": exposures,
        "device_exposures": exposures.rename(columns=devices).assign(experiment="splash"),
        "orders": loads.rename(columns={"loaded_at": "ordered_at", "load_ms": "amount"}),
        "app_starts": loads.rename(columns=devices | {"loaded_at": "started_at", "load_ms": "start_ms"}),
        "experiment_registry": pd.DataFrame(
            {"experiment_key": ["image_cache"], "started_at": ["2026-03-02"], "status": ["running"]}
        ),
    }


def canary_requests():
    host = np.repeat(np.arange(20), 500)
    latency = np.random.default_rng(0).lognormal(4, 0.3, len(host))
    return pd.DataFrame(
        {"host": host, "build": np.where(host < 2, "canary", "stable"), "latency_ms": latency}
    )


class Reader:
    """Has the files and the dbt models that the examples speak of. Each method returns what was printed."""

    def __init__(self, folder, demo_files, models):
        self.project, self.models, self.names = DbtProject(folder), models, {}
        (folder / ".venv").symlink_to(sys.prefix)
        for path in demo_files:
            (folder / path.name).symlink_to(path)
        models["events"].to_csv(folder / "events.csv", index=False)
        canary_requests().to_csv(folder / "requests.csv", index=False)
        for name in ("events", "page_loads", "exposures"):
            models[name].to_parquet(folder / f"{name}.parquet")
            self.project.write(f"models/{name}.sql", f"from '{folder / name}.parquet'")

    def python(self, text):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(text, self.names)
        return printed.getvalue()

    def sh(self, text):
        printed = ""
        for program, *arguments in commands(text):
            if program == "dbt":
                assert self.project.dbt(*arguments)
            elif program not in ("python3", "pip"):
                assert program == "conq"
                if "cdf.csv" in arguments:
                    pd.DataFrame(analyze(self.models["events"], value="load_ms").cdf).to_csv(
                        "cdf.csv", index=False
                    )
                ran = conq(*((glob.glob(word) or [word])[0] for word in arguments))  # noqa: PTH207
                assert ran.exit_code == 0, ran.output
                printed += ran.stdout
        return printed

    def sql(self, text):
        if "{{" in text:
            self.project.write("models/example.sql", text)
            self.project.dbt("run", "--select", "+example")
        assert self.project.sql("from example" if "{{" in text else text)

    def yaml(self, text):
        content = yaml.safe_load(text)
        if "models" in content:
            name = content["models"][0]["name"]
            self.project.configure(**yaml.safe_load(PROJECT)["vars"])
            self.project.write(f"models/{name}.sql", "select * from {{ ref('conq_health') }}")
            self.project.write("models/example.yml", text)
            assert any(
                "units_in_one_arm" in node
                for node in self.project.dbt(
                    "build", "--select", f"+{name}", "--exclude", "package:conq,resource_type:test"
                )
            )
            return
        self.project.configure(**content.get("vars") or self.project.variables | content)
        # Without dbt, which is many times slower.
        pipeline = QuickPipeline()
        pipeline.load(**self.models)
        pipeline.run(self.project.variables)
        counted = {row["metric"] for row in pipeline.rows("select distinct metric from conq_cdf")}
        assert counted == {metric["name"] for metric in self.project.variables["conq_metrics"]}


@pytest.mark.parametrize(
    "path", [path for path in PAGES if path.name not in ELSEWHERE and any(examples(path))], ids=name_of
)
def test_the_examples_run(path, demo_files, models, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    reader = Reader(tmp_path, demo_files, models)
    if path.name in CONFIGURED:
        reader.project.configure(**yaml.safe_load(PROJECT)["vars"])
    if path.name in ("production.md", "daily-runs.md"):
        reader.project.dbt("run")
    for block, sample in examples(path):
        printed = getattr(reader, block.language)(block.text)
        assert_is_printed(sample, printed or "")
