import csv
import io
import json
import os
import signal
import subprocess
import sys

import duckdb
import pytest

import conq_sql
from conq_sql.demo import demo_result, true_pct_diff
from tests.support.command import conq
from tests.support.events import analyze, clustered_events

COLUMNS = ["--unit", "user_id", "--variant", "variant", "--value", "ms"]
AWKWARD = [
    "Größe in ms",
    "it's",
    'say "hi"',
    "back\\slash\\",
    "{{ braces }}",
    "</script>",
    "=1+1",
    "order",
    "[red]100%",
]


@pytest.fixture
def file(tmp_path):
    clustered_events(shift=1.3).to_csv(tmp_path / "events.csv", index=False)
    return tmp_path / "events.csv"


def test_the_table_goes_to_stdout_and_remarks_to_stderr(file):
    ran = conq("analyze", file, *COLUMNS, "--better", "lower", "--split", "control=9,treatment=1")
    assert ran.exit_code == 0
    assert "slower at P20" in ran.stdout
    assert max(map(len, ran.stdout.splitlines())) <= 80
    assert "Warning: Sample ratio mismatch" in ran.stderr
    assert "Warning" not in ran.stdout


def test_output_files(file, tmp_path):
    conq(
        "analyze",
        file,
        *COLUMNS,
        "--quantiles",
        "0.5,0.9",
        "--output",
        tmp_path / "e.json",
        "--report",
        tmp_path / "r.html",
    )
    assert json.loads((tmp_path / "e.json").read_text()) == analyze(file, quantiles=[0.5, 0.9]).to_dicts()
    assert "<html" in (tmp_path / "r.html").read_text()


def test_exposures_from_a_second_file(tmp_path):
    (tmp_path / "e.csv").write_text("user_id,at,ms\n1,2026-01-01,5\n1,2026-01-03,7\n2,2026-01-03,9\n")
    (tmp_path / "x.csv").write_text("id,variant,since\n1,0,2026-01-02\n2,1,2026-01-02\n")
    flags = [
        "--exposures",
        tmp_path / "x.csv",
        "--exposure-unit",
        "id",
        "--exposure-time",
        "since",
        "--time",
        "at",
    ]
    ran = conq("analyze", tmp_path / "e.csv", *COLUMNS, *flags, "--control", "0", "--format", "json")
    assert {row["control_value"] for row in json.loads(ran.stdout)} == {7}
    assert "1 event left out: before the unit's first exposure" in ran.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["analyze", "missing.csv", *COLUMNS], "missing.csv"),
        (["analyze", "FILE", *COLUMNS, "--by", "\x1b[2Jdevice"], "Did you mean 'device'"),
        (["analyze", "FILE", *COLUMNS, "--bukets", "3"], "--buckets"),
        (["analyze", "FILE", *COLUMNS, "--split", "even"], "control=95"),
        (["infer", "FILE"], "use `conq analyze`"),
        (["infer"], "either CDF_FILE or --project-dir"),
        (["infer", "--project-dir", "nowhere"], "no dbt_project.yml"),
        (["sql", *COLUMNS, "--dialect", "duckbd"], "Did you mean 'duckdb'"),
    ],
)
def test_a_mistake_exits_2_with_a_message(file, arguments, message):
    ran = conq(*(file if argument == "FILE" else argument for argument in arguments))
    assert (ran.exit_code, ran.stdout) == (2, "")
    assert message in ran.stderr
    assert "\x1b" not in ran.stderr


@pytest.mark.slow
@pytest.mark.parametrize("text", AWKWARD)
def test_users_text_stays_text_by_every_route(tmp_path, text):
    events = clustered_events(users=200)
    events["variant"] = events.variant.replace("control", text)
    events["device"] = events.device.replace("phone", text)
    events = events.rename(columns={"ms": text, "device": f"{text} 2", "user_id": f"{text} 3"})
    events.to_csv(tmp_path / "events.csv", index=False)
    flags = [
        "--unit",
        f"{text} 3",
        "--variant",
        "variant",
        "--value",
        text,
        "--by",
        f"{text} 2",
        "--control",
        text,
    ]

    rows = json.loads(conq("analyze", tmp_path / "events.csv", *flags, "--format", "json").stdout)
    assert {(row["metric"], row["control"]) for row in rows} == {(text, text)}
    assert {row["segment"] for row in rows} == {"overall", "tablet", text}

    connection = duckdb.connect()
    connection.register(text, events)
    connection.sql(conq("sql", text, *flags).stdout).write_csv(str(tmp_path / "cdf.csv"))
    assert json.loads(conq("infer", tmp_path / "cdf.csv", "--format", "json").stdout) == rows

    assert text in conq("infer", tmp_path / "cdf.csv").stdout
    sheet = list(csv.DictReader(io.StringIO(conq("infer", tmp_path / "cdf.csv", "--format", "csv").stdout)))
    assert sheet[0]["control"] == ("'" + text if text.startswith("=") else text)


INTERRUPTED_RUN = """
import os, signal, threading
from conq_sql.cli import main
from conq_sql.engines.duckdb_engine import DuckDBEngine

stage = DuckDBEngine.stage

def endless(engine, name, select):
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    return stage(engine, name, "select max(hash(n)) as top from range(5000000000) as numbers (n)")

signal.signal(signal.SIGINT, signal.default_int_handler)
DuckDBEngine.stage = endless
main()
"""


@pytest.mark.slow
def test_ctrl_c_during_a_query_stops_cleanly(file, tmp_path):
    command = [
        sys.executable,
        "-c",
        INTERRUPTED_RUN,
        "analyze",
        file,
        *COLUMNS,
        "--output",
        tmp_path / "out.csv",
    ]
    ran = subprocess.run(command, capture_output=True, text=True, env={**os.environ, "TMPDIR": str(tmp_path)})
    assert (ran.returncode, ran.stderr) == (130, "Stopped.\n")
    assert list(tmp_path.iterdir()) == [file]


def test_help_loads_no_heavy_library_and_states_the_limits():
    script = (
        "import sys, conq_sql.cli; print(*{'numpy', 'duckdb', 'sqlglot', 'rich', 'dbt'} & set(sys.modules))"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.strip() == b""
    )
    assert "20 to 1000; default: 100" in " ".join(conq("analyze", "--help").stdout.split())


@pytest.mark.slow
@pytest.mark.parametrize("cuped_days", [None, 7])
def test_the_demos_band_holds_its_truth(cuped_days):
    result = demo_result(cuped_days=cuped_days)
    assert ("the result is as precise as" in result.summary()) == bool(cuped_days)
    for row in result.to_dicts():
        assert row["pct_band_low"] < true_pct_diff(row["quantile"], row["segment"]) < row["pct_band_high"]
    assert true_pct_diff(0.5, "slow") == pytest.approx(-15, abs=0.01)
    assert "slower at P20" in result.summary()
    assert conq_sql.infer(result.cdf).to_dicts() == result.to_dicts()


TERMINATED_RUN = """
import os, signal, sys, conq_sql

def terminate(step, done, total):
    if step == "Counting the events":
        assert len(os.listdir(os.environ["TMPDIR"])) > 1
        os.kill(os.getpid(), signal.SIGTERM)

conq_sql.analyze(sys.argv[1], unit="user_id", variant="variant", value="ms", progress=terminate)
"""


def test_sigterm_leaves_no_copy_of_the_events(file, tmp_path):
    ran = subprocess.run(
        [sys.executable, "-c", TERMINATED_RUN, file], env={**os.environ, "TMPDIR": str(tmp_path)}
    )
    assert ran.returncode == -signal.SIGTERM
    assert list(tmp_path.iterdir()) == [file]


def test_signal_handlers_are_left_as_they_were(file):
    def own(number, frame):
        pass

    earlier, usual = signal.signal(signal.SIGHUP, own), signal.getsignal(signal.SIGTERM)
    during = set()
    try:
        analyze(file, progress=lambda *_: during.add(signal.getsignal(signal.SIGHUP)))
    finally:
        signal.signal(signal.SIGHUP, earlier)
    assert (during, signal.getsignal(signal.SIGTERM)) == ({own}, usual)


ANALYSED = """
import sys, conq_sql
conq_sql.analyze(sys.argv[1], unit="user_id", variant="variant", value="ms").plot()
print(*{"vl_convert", "sqlglot", "openpyxl", "scipy.stats", "ibis", "sqlalchemy"} & set(sys.modules))
"""


@pytest.mark.slow
def test_an_analysis_loads_only_what_it_uses(file):
    ran = subprocess.run([sys.executable, "-c", ANALYSED, file], capture_output=True, check=True)
    assert ran.stdout.strip() == b""
