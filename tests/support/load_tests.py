"""Made-up results of load tests, in the forms that k6 and JMeter write."""

import csv
import json
from datetime import UTC, datetime

import numpy as np

START_MS = 1_772_359_200_000
JMETER_COLUMNS = (
    "timeStamp,elapsed,label,responseCode,responseMessage,threadName,dataType,success,failureMessage,"
    "bytes,sentBytes,grpThreads,allThreads,URL,Latency,IdleTime,Connect"
)


def requests(seed, slowdown=1.0, failure_rate=0.01, users=50, seconds=10):
    """Each user sends a request when its last has ended, so a slower build gets fewer."""
    rng, rows = np.random.default_rng(seed), []
    for user in range(1, users + 1):
        now, own = 0.0, rng.lognormal(0, 0.05)
        while now < seconds * 1000:
            page = ("home", "search")[rng.integers(2)]
            ms = (80 if page == "home" else 200) * own * slowdown * rng.lognormal(0, 0.4)
            rows.append((START_MS + int(now), user, page, round(ms, 4), bool(rng.random() > failure_rate)))
            now += ms + 100
    return sorted(rows)


def write_jmeter(path, rows):
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(JMETER_COLUMNS.split(","))
        for at, user, page, ms, is_ok in rows:
            code, message, failure = (200, "OK", "") if is_ok else (503, "Unavailable", 'No "ok",\nbut 503')
            sample = [
                at,
                round(ms),
                page,
                code,
                message,
                f"Thread Group 1-{user}",
                "text",
                str(is_ok).lower(),
            ]
            writer.writerow([*sample, failure, 512, 128, 50, 50, f"http://localhost/{page}", round(ms), 0, 1])


def write_k6(path, rows):
    """Each metric is declared before its first point, and the gauge of users belongs to none of them."""
    lines, declared, second = [], set(), None

    def point(metric, at, value, **rest):
        if metric not in declared:
            declared.add(metric)
            about = {
                "name": metric,
                "type": "trend",
                "contains": "time",
                "thresholds": [],
                "submetrics": None,
            }
            lines.append({"type": "Metric", "data": about, "metric": metric})
        time = datetime.fromtimestamp(at / 1000, UTC).isoformat()
        lines.append({"metric": metric, "type": "Point", "data": {"time": time, "value": value, **rest}})

    for at, user, page, ms, is_ok in rows:
        if at // 1000 != second:
            second = at // 1000
            point("vus", at, 50, tags={})
            point("vus_max", at, 50, tags={})
        tags = {"name": page, "status": "200" if is_ok else "503", "expected_response": str(is_ok).lower()}
        values = {
            **{"http_reqs": 1, "http_req_duration": ms, "http_req_waiting": ms * 0.9},
            **{"http_req_failed": int(not is_ok), "iterations": 1},
        }
        for metric, value in values.items():
            point(metric, at, value, tags=tags, metadata={"vu": str(user)})
    path.write_text("".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines))
