"""`conq demo --write`, and the examples in `--help`, which run on its files."""

import json

import duckdb
import pytest

import conq_sql
from conq_sql.demo import demo_result, true_pct_diff
from conq_sql.demo_files import true_slow_pct_diff
from tests.support.command import conq, example_of
from tests.support.dbt_project import DbtProject

COLUMNS = {"unit": "user_id", "variant": "variant", "value": "load_ms", "time": "loaded_at"}
EXPOSED = {"exposures": "exposures.csv", "exposure_time": "exposed_at"}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo") / "new" / "my files"
    return folder, conq("demo", "--write", folder)


@pytest.fixture
def folder(written, monkeypatch):
    monkeypatch.chdir(written[0])
    return written[0]


def run_example(command, *more):
    runs = [conq(*words, *more) for words in example_of(conq(command, "--help").stdout)]
    assert {ran.exit_code for ran in runs} == {0}
    return runs[0]


def test_it_says_what_it_wrote_and_what_to_try(written, folder):
    text = written[1].stdout
    for name, rows in [("page_loads.csv", "page loads"), ("exposures.csv", "users")]:
        [(count,)] = duckdb.sql(f"select count(*) from '{name}'").fetchall()
        assert f"Wrote {folder / name} ({count:,} {rows}" in text
    assert f"cd '{folder}'" in text
    steps = [example_of(conq(name, "--help").stdout)[0] for name in ("power", "analyze", "explain")]
    assert example_of(text.split("Try these next:")[1].replace("\n\n", "\n")) == steps
    days = "select count(distinct loaded_at::date) from 'page_loads.csv' group by loaded_at < '2026-03-01'"
    assert duckdb.sql(days).fetchall() == [(14,), (14,)]


def test_a_different_file_is_never_overwritten(tmp_path):
    (tmp_path / "exposures.csv").write_text("mine")
    ran = conq("demo", "--write", tmp_path)
    assert ran.exit_code == 2
    assert "exposures.csv exists and is not the demo's file" in ran.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"exposures.csv": "mine"}


@pytest.mark.slow
def test_its_own_files_are_left_as_they_are(folder):
    before = (folder / "page_loads.csv").stat().st_mtime_ns
    assert conq("demo", "--write", ".").stdout.count("Already there") == 2
    assert (folder / "page_loads.csv").stat().st_mtime_ns == before


def test_what_cannot_be_done_is_refused(tmp_path):
    (tmp_path / "file").touch()
    assert "it is a file" in conq("demo", "--write", tmp_path / "file").stderr
    assert "Remove --cuped-days" in conq("demo", "--write", tmp_path, "--cuped-days", 7).stderr
    assert "needs a folder" in conq("demo", "--write", "").stderr
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


@pytest.mark.slow
def test_the_files_give_the_plain_demos_effects(folder):
    found = conq_sql.analyze("page_loads.csv", **COLUMNS, **EXPOSED, by="device").to_pandas()
    plain = demo_result().to_pandas()
    for column in ("pct_diff", "pct_diff_low", "pct_diff_high"):
        assert found[column].tolist() == pytest.approx(plain[column].tolist(), abs=0.02)


@pytest.mark.slow
def test_the_slow_segment_has_its_true_effect_and_was_not_slow_before(folder):
    # CUPED would take away any of the effect that the earlier page loads had too.
    result = conq_sql.analyze("page_loads.csv", **COLUMNS, **EXPOSED, by="os+network", cuped_days=14)
    truths = {"android+3g": true_slow_pct_diff, "overall": true_pct_diff}
    rows = [row for row in result.to_dicts() if row["segment"] in truths and row["quantile"] <= 0.95]
    assert {row["segment"] for row in rows} == set(truths)
    for row in rows:
        assert row["pct_band_low"] < truths[row["segment"]](row["quantile"]) < row["pct_band_high"]
    assert not [row for row in result.health if row["status"] == "warn"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "says"),
    [
        ("power", "To detect 5% at P90, run for"),
        ("analyze", "treatment vs control: Ship (better)"),
        ("explain", "One segment stands out: os = android and network = 3g"),
        ("aa", "load_ms: 50 random splits"),
        ("demo", "slower at P20"),
    ],
)
def test_the_examples_on_files_run(folder, command, says):
    ran = run_example(command)
    assert says in ran.stdout
    assert "Warning" not in ran.stderr


@pytest.mark.slow
def test_the_examples_on_a_dbt_project_run(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    project = DbtProject(tmp_path)
    for name in ("page_loads", "exposures"):
        project.write(f"models/{name}.sql", f"select * from '{folder / name}.csv'")
    project.dbt("build")
    block = (
        run_example("init").stdout.replace("# planned_days", "planned_days").replace("# primary", "primary")
    )
    project.write("dbt_project.yml", f"name: shop\nprofile: shop\n{block}")
    project.dbt("build")
    run_example("infer", "--decisions", "verdicts.json")
    assert [row["verdict"] for row in json.loads((tmp_path / "verdicts.json").read_text())] == ["better"]
    run_example("report")
    assert "image_cache" in (tmp_path / "report.html").read_text()
