"""Made-up results of load tests, in the forms that k6 and JMeter write."""

import csv
import json
import re
import shlex
from collections import Counter
from datetime import UTC, datetime

import numpy as np

from tests.support.command import conq
from tests.support.dbt_project import ROOT

START_MS = 1_772_359_200_000
JMETER_COLUMNS = (
    "timeStamp,elapsed,label,responseCode,responseMessage,threadName,dataType,success,failureMessage,"
    "bytes,sentBytes,grpThreads,allThreads,URL,Latency,IdleTime,Connect"
)
PAGES = {"home": (80, 1), "search": (200, 1)}


def recipes(program):
    """The arguments of each command of a program in docs/guides/load-tests.md."""
    page = (ROOT / "docs/guides/load-tests.md").read_text().replace("\\\n", " ")
    blocks = "".join(re.findall(r"^```sh\n(.*?)^```", page, re.DOTALL | re.MULTILINE))
    return list(map(shlex.split, re.findall(rf"^{program} (.*)", blocks, re.MULTILINE)))


def gates():
    """By tool, the two commands of its recipe: for the times, and for the successes."""
    commands = recipes("conq")
    assert [command.pop() for command in commands[::2]] == ["&&"] * 3
    return dict(
        zip(["k6 csv", "k6 json", "jmeter"], zip(commands[::2], commands[1::2], strict=True), strict=True)
    )


def run_gate(gate, *flags):
    """As a shell would: the last command that ran, and the first one's medians by segment."""
    timed = conq(*gate[0], *flags, "--quantiles", "0.5", "--format", "json")
    assert timed.stdout, timed.stderr
    medians = {row["segment"]: row for row in json.loads(timed.stdout) if row["quantile"] == 0.5}
    return timed if timed.exit_code else conq(*gate[1]), medians


def requests(seed, slowdown=1.0, failure_rate=0.01, users=50, seconds=10, pages=PAGES):
    """Each user sends a request when its last has ended, so a slower build gets fewer.

    `pages` has each one's median in ms, and its weight among the requests.
    """
    rng, rows = np.random.default_rng(seed), []
    weighted = [page for page, (_, weight) in pages.items() for _ in range(weight)]
    for user in range(1, users + 1):
        now, own = 0.0, rng.lognormal(0, 0.05)
        while now < seconds * 1000:
            page = weighted[rng.integers(len(weighted))]
            ms = pages[page][0] * own * slowdown * rng.lognormal(0, 0.4)
            rows.append((START_MS + int(now), user, page, round(ms, 4), bool(rng.random() > failure_rate)))
            now += ms + 100
    return sorted(rows)


def jmeter_sample(at, ms, label, user=1, **fields):
    """A row of a request that succeeded, `at` ms into the test."""
    values = [START_MS + at, ms, label, 200, "OK", f"Thread Group 1-{user}", "text", "true", ""]
    values += [512, 128, 50, 50, f"http://localhost/{label}", ms, 0, 1]
    return dict(zip(JMETER_COLUMNS.split(","), values, strict=True)) | fields


def jmeter_total(at, ms, label, user=1, samples=1, **fields):
    message = f"Number of samples in transaction : {samples}, number of failing samples : 0"
    return jmeter_sample(at, ms, label, user, responseMessage=message, dataType="", URL="null") | fields


def write_samples(path, samples):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(samples[0]))
        writer.writeheader()
        writer.writerows(samples)
    return path


def write_jmeter(path, rows):
    """The home page has embedded resources, and a search is a transaction."""
    samples = []
    for time, user, page, exact_ms, is_ok in rows:
        at, ms = time - START_MS, round(exact_ms)
        failure = {"responseCode": 503, "success": "false", "failureMessage": 'No "ok",\nbut 503'}
        samples.append(jmeter_sample(at, ms, page, user, **({} if is_ok else failure)))
        if page == "home":
            samples += [jmeter_sample(at + n * (ms // 4), ms // 4, f"home-{n}", user) for n in range(4)]
        if page == "search":
            samples.append(jmeter_total(at, ms, "Find a product", user))
    write_samples(path, samples)


def _k6_points(rows):
    """Each metric's name, time, value, tags and metadata. The gauges of users belong to none of them."""
    second, iterations = rows[0][0] // 1000, Counter()
    for at, user, page, ms, is_ok in rows:
        while second <= at // 1000:
            yield from ((gauge, second * 1000, 50, {}, {}) for gauge in ("vus", "vus_max"))
            second += 1
        tags = {"name": page, "status": "200" if is_ok else "503", "expected_response": str(is_ok).lower()}
        values = {
            **{"http_reqs": 1, "http_req_duration": ms, "http_req_waiting": ms * 0.9},
            **{"http_req_failed": int(not is_ok), "iterations": 1},
        }
        # k6 writes a map's keys in no fixed order.
        metadata = dict([("vu", str(user)), ("iter", str(iterations[user]))][:: 1 if at % 2 else -1])
        iterations[user] += 1
        yield from ((metric, at, value, tags, metadata) for metric, value in values.items())


def write_k6(path, rows):
    """As CSV or as JSON, by the file's name."""
    (_write_k6_json if path.suffix == ".json" else _write_k6_csv)(path, _k6_points(rows))
    return path


def _write_k6_csv(path, points):
    names = ["expected_response", "name", "status"]
    with path.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["metric_name", "timestamp", "metric_value", *names, "extra_tags", "metadata"])
        for metric, at, value, tags, metadata in points:
            pairs = "&".join(f"{key}={text}" for key, text in metadata.items())
            writer.writerow([metric, at // 1000, f"{value:f}", *map(tags.get, names), "", pairs])


def _write_k6_json(path, points):
    """Each metric is declared before its first point."""
    lines, declared = [], set()
    for metric, at, value, tags, metadata in points:
        if metric not in declared:
            declared.add(metric)
            about = {"name": metric, "type": "trend", "contains": "time", "thresholds": []}
            lines.append({"type": "Metric", "data": about | {"submetrics": None}, "metric": metric})
        data = {"time": datetime.fromtimestamp(at / 1000, UTC).isoformat(), "value": value, "tags": tags}
        data |= {"metadata": metadata} if metadata else {}
        lines.append({"metric": metric, "type": "Point", "data": data})
    path.write_text("".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines))
