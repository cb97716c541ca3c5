"""The recipes in docs/guides/load-tests.md on a real k6, against a server on the loopback interface.

The slow build takes a second longer, which is far more than a busy machine adds.
"""

import json
import os
import subprocess
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from tests.support.dbt_project import ROOT
from tests.support.load_tests import gates, recipes, requests, run_gate, write_k6

K6 = ROOT / ".venv-k6/bin/k6"
USERS, ITERATIONS = 60, 5
SCRIPT = """
import http from 'k6/http';
import { sleep } from 'k6';

export const options = { scenarios: { all: { executor: 'per-vu-iterations', vus: %d, iterations: %d } } };

export default function () {
  for (const name of ['home', 'search']) {
    sleep(Math.random() / 10);
    http.get(`${__ENV.SERVER}/${name}`, { tags: { name, shop: 'socks & shoes, ltd' } });
  }
}
"""
FORMS = pytest.mark.parametrize("form", ["csv", "json"])


class Server(ThreadingHTTPServer):
    request_queue_size = 2 * USERS


@contextmanager
def serving(seconds):
    class Page(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def do_GET(self):
            time.sleep(seconds)
            self.send_response(200)
            self.send_header("Content-Length", "0")
            self.end_headers()

        def log_message(self, *_):
            pass

    with Server(("127.0.0.1", 0), Page) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """A folder for each build, with both forms of its results and k6's own summary."""
    assert K6.exists(), "There is no k6. Run `make test-k6`, which installs it."
    as_csv, _, as_json, _ = recipes("k6")
    assert as_csv[:-2] == as_json[:-2], "One run must be able to write both forms."
    command = [K6, *as_csv[:-1], "--out", *as_json[-2:], "--summary-export", "summary.json"]
    command += ["--summary-trend-stats", "p(49),p(51)"]
    folders = {}
    for build, seconds in {"fast": 0.005, "slow": 1}.items():
        folder = folders[build] = tmp_path_factory.mktemp(build)
        (folder / "script.js").write_text(SCRIPT % (USERS, ITERATIONS))
        with serving(seconds) as url:
            ran = subprocess.run(
                [*command, "--address", "127.0.0.1:0"],
                cwd=folder,
                env=os.environ | {"K6_NO_USAGE_REPORT": "true", "SERVER": url},
                capture_output=True,
                text=True,
                timeout=300,
            )
        assert ran.returncode == 0, ran.stderr
    return folders


@pytest.fixture
def compare(runs, tmp_path, monkeypatch):
    def run(form, builds, *flags):
        gate = gates()[f"k6 {form}"]
        monkeypatch.chdir(tmp_path)
        for name, build in zip(gate[0][1:3], builds, strict=True):
            (tmp_path / name).write_bytes((runs[build] / f"baseline.{form}").read_bytes())
        return run_gate(gate, *flags)

    return run


@FORMS
def test_a_slower_build_is_stopped_on_the_numbers_that_k6_has(runs, compare, form):
    ran, by_segment = compare(form, ["fast", "slow"])
    assert ran.exit_code == 1, ran.stderr
    assert by_segment.keys() == {"overall", "home", "search"}
    overall = by_segment["overall"]
    for arm, build in {"control": "fast", "treatment": "slow"}.items():
        metrics = json.loads((runs[build] / "summary.json").read_text())["metrics"]
        assert overall[f"{arm}_events"] == metrics["http_reqs"]["count"] == 2 * USERS * ITERATIONS
        times = metrics["http_req_duration"]
        # A bin is a little over 1% wide.
        assert 0.98 * times["p(49)"] <= overall[f"{arm}_value"] <= 1.02 * times["p(51)"]
    assert f"{2 * USERS} units" in Path("load_test.html").read_text()


@FORMS
def test_a_faster_build_passes_and_can_be_split_by_a_tag_of_its_own(compare, form):
    ran, by_segment = compare(form, ["slow", "fast"], "--by", "shop" if form == "csv" else "data.tags.shop")
    assert ran.exit_code == 0, ran.stderr
    assert "socks & shoes, ltd" in by_segment


def test_the_made_up_files_of_other_tests_have_the_same_form(runs, tmp_path):
    def shapes(path):
        lines = path.read_text().splitlines()
        if path.suffix == ".csv":
            return lines[0]
        return {(row["type"], *row["data"]) for row in map(json.loads, lines)}

    for name in ("baseline.csv", "baseline.json"):
        made_up = write_k6(tmp_path / name, requests(0, users=2, seconds=1))
        assert shapes(made_up) == shapes(runs["slow"] / name)
