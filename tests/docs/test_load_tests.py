"""The recipes in docs/guides/load-tests.md, on made-up runs whose truth is known."""

import numpy as np
import pytest

from tests.support.load_tests import gates, requests, run_gate, write_jmeter, write_k6

pytestmark = pytest.mark.slow
GATES = gates()
# 4% of the requests are logins, and even slow ones are quicker than the P95 of all requests.
PAGES = {"home": (80, 12), "search": (200, 12), "login": (20, 1)}
# The candidate's run, the exit code, and what the log's last line must name.
BUILDS = {
    "faster": ({"slowdown": 0.7}, 0, None),
    "slower": ({"slowdown": 1.4}, 1, "P95"),
    "failing": ({"failure_rate": 0.1, "slowdown": 0.7}, 1, "mean"),
    "hangs": ({"slowdown": 100}, 1, "P95"),
    "one slow endpoint": ({"pages": PAGES | {"login": (60, 1)}}, 1, "login"),
    "a step vanishes": ({"pages": {"home": (56, 1), "search": (140, 1)}}, 3, "login"),
    "too short to tell": ({"seconds": 2}, 4, "P95"),
}
# The two forms of k6 differ only in how they are read, so they share the builds out.
CASES = [
    *(("jmeter", build) for build in BUILDS),
    *(("k6 csv", build) for build in ("failing", "hangs", "one slow endpoint", "a step vanishes")),
    *(("k6 json", build) for build in ("faster", "slower", "failing")),
]


@pytest.mark.parametrize(("tool", "build"), CASES)
def test_the_gate_passes_only_a_sound_build(tool, build, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    change, exit_code, named = BUILDS[build]
    usual = {"users": 30, "seconds": 60, "pages": PAGES}
    runs = [requests(0, **usual), requests(1, **usual | change)]
    for name, rows in zip(GATES[tool][0][1:3], runs, strict=True):
        (write_jmeter if tool == "jmeter" else write_k6)(tmp_path / name, rows)
    ran, medians = run_gate(GATES[tool])
    assert ran.exit_code == exit_code, ran.stderr
    assert named in ran.stderr.splitlines()[-1] if exit_code else "Failed" not in ran.stderr
    assert (tmp_path / "load_test.html").exists()
    row = medians["overall"]
    for arm, run in zip(("control", "treatment"), runs, strict=True):
        assert row[f"{arm}_events"] == len(run)
        median = np.quantile([one[3] for one in run], 0.5, method="inverted_cdf")
        assert row[f"{arm}_value"] == pytest.approx(median, rel=0.01)


def test_an_unchanged_build_without_failures_passes_with_thousands_of_requests(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate(GATES["k6 csv"][0][1:3]):
        write_k6(tmp_path / name, requests(seed, users=30, seconds=60, failure_rate=0))
    ran, _ = run_gate(GATES["k6 csv"])
    assert ran.exit_code == 0, ran.stderr
