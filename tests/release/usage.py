"""Uses every documented function and flag, and writes down what came of each.

It runs in a process of its own, beside its inputs, on whichever conq_sql is first on the path.
"""

import dataclasses
import io
import json
import pickle
import shlex
import sys
from pathlib import Path

import duckdb
import pandas as pd
from click.testing import CliRunner

import conq_sql
from conq_sql.cli import main
from conq_sql.demo import demo_result

COLUMNS = {"unit": "user_id", "variant": "variant", "value": "ms"}
SKETCH = {"digits": 1, "buckets": 30, "replicates": 60, "seed": 3, "hash": "native"}
INFERENCE = {"quantiles": [0.5, 0.8], "alpha": 0.1, "method": "paper"}
FILTERS = {"where": "ms < 900", "drop_zeros": True}
EXPOSED = {
    **{"exposures": "exposures", "experiment": "test", "time": "seen", "exposure_unit": "user_id"},
    **{"exposure_time": "since", "exposure_by": "plan", "exposure_where": "user_id <> 9"},
    **{"end": "2024-05-10", "window_days": 5, "split": {"control": 2, "treatment": 3}},
    "experiments": {"b": {"control": "treatment", "end": "2024-05-08"}},
}
ANALYSES = {
    "defaults": {},
    "settings": {**SKETCH, **INFERENCE, "unit_checks": False, "control": "treatment"},
    "metric keys": {**FILTERS, "by": ["device"], "better": "lower", "variance": "linearized"},
    "unit level": {"per_unit": "mean", "experiment": "test", "control": {"a": "treatment"}},
    "exposures": {**EXPOSED, "value": ["ms", {"name": "n", "per_unit": "count", "by": "device"}]},
}

_NAMES = "--unit user_id --value ms"
_METRIC = "--expression 'ms / 2' --where 'ms < 900' --drop-zeros --per-unit max --by device"
_SKETCH = "--digits 1 --buckets 30 --replicates 60 --seed 3 --hash native --variance bootstrap"
_INFERENCE = "--quantiles 0.5,0.8 --alpha 0.1 --method paper"
_EXPERIMENT = (
    "--variant variant --control treatment --experiment test --better lower --split control=2,treatment=3 "
    "--time seen --end 2024-05-10 --exposure-unit user_id --exposure-time since --exposure-by plan "
    "--exposure-where 'user_id <> 9' --window-days 5 --unit-checks"
)
_READ = (
    "--file-format csv --encoding cp1251 --delimiter ';' --decimal , --thousands none --date-order ymd "
    "--header-row 1 --null-value gone --labels exact"
)
_OUTPUT = "--format json --output out.json --all-levels"
_PROJECT = "--project-dir project --profiles-dir project --profile shop --target test --vars 'unused: 1'"
COMMANDS = [
    f"analyze events.csv {_NAMES} {_METRIC} {_EXPERIMENT} --exposures exposures.csv {_SKETCH} {_INFERENCE}",
    f"analyze semicolons.csv {_NAMES} --variant variant --no-unit-checks {_READ} {_OUTPUT} --report r.html",
    f"analyze book.xlsx {_NAMES} --variant variant --sheet events",
    f"analyze book.duckdb {_NAMES} --variant variant --table events",
    f"aa semicolons.csv {_NAMES} {_METRIC} {_SKETCH} {_INFERENCE} {_READ} {_OUTPUT} --splits 20",
    f"aa book.xlsx {_NAMES} --sheet events {_SKETCH} --splits 20 --treatment-share 0.3",
    f"aa book.duckdb {_NAMES} --table events {_SKETCH} --splits 20",
    f"infer cdf.csv --control treatment {_INFERENCE} {_READ} {_OUTPUT} --report r.html",
    "infer book.xlsx --sheet cdf",
    "infer book.duckdb --table cdf",
    f"infer {_PROJECT}",
    f"report {_PROJECT} --experiment a --output r.html",
    f"demo {_OUTPUT} --report r.html",
    f"sql events {_NAMES} {_METRIC} {_EXPERIMENT} --exposures exposures {_SKETCH} --dialect duckdb",
    f"sql --table events {_NAMES} --variant variant --no-unit-checks --stage sketch",
]


def rows_of(query, warehouse):
    result = warehouse.sql(query)
    return [dict(zip(result.columns, row, strict=True)) for row in result.fetchall()]


def analyses(warehouse):
    for name, options in ANALYSES.items():
        result = conq_sql.analyze("events", connection=warehouse, dialect="duckdb", **COLUMNS | options)
        yield f"analyze, {name}: effects", result.to_dicts()
        yield f"analyze, {name}: health", result.health
        yield f"analyze, {name}: cdf", pd.DataFrame(result.cdf).to_dict("records")
        yield f"analyze, {name}: summary", set(result.summary().splitlines())
        yield (
            f"analyze, {name}: members",
            (result.alpha, result.method, result.better, result.as_of, len(result)),
        )
        for stage in ("cdf", "sketch", "health"):
            query = conq_sql.sql("events", dialect="duckdb", stage=stage, **COLUMNS | options)
            yield f"sql, {name}: {stage}", rows_of(query, warehouse)


def other_functions(warehouse):
    steps = []
    read = conq_sql.ReadOptions(decimal=",")
    result = conq_sql.analyze(
        "semicolons.csv", read=read, progress=lambda *step: steps.append(step), **COLUMNS
    )
    yield "progress", {tuple(map(type, step)) for step in steps}
    yield "to_pandas", result.to_pandas().astype(object).replace({pd.NA: None}).to_dict("records")
    yield "effects", pd.DataFrame(result.effects).to_dict("records")
    yield "notes", (len(result.notes),)
    yield "report", (result.report("r.html").name, "<table" in result._repr_html_())
    yield "infer", conq_sql.infer(result.cdf, control="treatment", **INFERENCE).to_dicts()
    yield "infer, a table", conq_sql.infer("cdf", connection=warehouse, dialect="duckdb").to_dicts()
    yield "infer, a file", conq_sql.infer("cdf.csv", read={"decimal": ","}).to_dicts()

    options = {**FILTERS, **SKETCH, **INFERENCE, "per_unit": "sum", "by": "device", "variance": "linearized"}
    options |= {"unit": "user_id", "value": "ms", "splits": 20, "treatment_share": 0.4}
    check = conq_sql.aa("events", connection=warehouse, **options)
    yield "aa", check.to_dicts()
    yield "aa, as a frame", (len(check.to_pandas()), check.alpha, len(check.health))

    which = {"experiment": "default", "metric": "load_ms", "treatment": "treatment"}
    figure = demo_result().plot(**which, dimension="device", segment="slow")
    saved = figure.save("effect.png", scale=1).read_bytes()
    yield "figure", (saved[:4], figure.to_png()[:4], figure.to_svg()[:4], len(figure.spec["vconcat"]))

    try:
        conq_sql.analyze("events.csv", **COLUMNS, alpah=0.1)
    except conq_sql.ConqError as error:
        yield "a misspelt option", ("Did you mean 'alpha'" in str(error),)


def commands(warehouse):
    for command in COMMANDS:
        name, *arguments = shlex.split(command)
        for file in ("out.json", "r.html"):
            Path(file).unlink(missing_ok=True)
        as_csv = [] if name in ("sql", "report") or "out.json" in arguments else ["--format", "csv"]
        ran = CliRunner().invoke(main, [name, *arguments, *as_csv], catch_exceptions=False)
        assert ran.exit_code == 0, (command, ran.output)
        assert Path("r.html").exists() == ("r.html" in arguments)
        if name == "sql":
            yield command, rows_of(ran.stdout, warehouse)
        elif as_csv:
            yield command, pd.read_csv(io.StringIO(ran.stdout)).to_dict("records")
        elif name != "report":
            yield command, json.loads(Path("out.json").read_text())


def names():
    yield "public names", {name for name in conq_sql.__all__ if getattr(conq_sql, name)}
    yield "read options", {field.name for field in dataclasses.fields(conq_sql.ReadOptions)}
    flags = {
        (name, flag)
        for name, command in main.commands.items()
        for option in command.params
        for flag in (*option.opts, *option.secondary_opts)
        if flag.startswith("--")
    }
    yield "flags", flags


if __name__ == "__main__":
    assert Path(conq_sql.__file__).is_relative_to(sys.argv[1])
    with duckdb.connect("book.duckdb", read_only=True) as connection:
        uses = dict([*names(), *analyses(connection), *other_functions(connection)])
    with duckdb.connect() as connection:
        for table in ("events", "exposures"):
            connection.execute(f"create table {table} as from '{table}.csv'")
        uses |= commands(connection)
    Path("uses.pickle").write_bytes(pickle.dumps(uses))
