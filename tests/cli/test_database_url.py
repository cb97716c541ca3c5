"""What `conq infer` and `conq report` say of a database URL, which is never its secrets."""

import sys
import traceback
from types import SimpleNamespace

import pytest
import sqlalchemy

from conq_sql.errors import ConqError
from conq_sql.project.infer import infer_project
from conq_sql.project.url_secrets import keeping_secrets
from tests.support.command import conq

URL = "postgresql://ann:hunter2@127.0.0.1/shop"


def refusal(*arguments):
    ran = conq(*arguments)
    assert ran.exit_code == 2
    assert "hunter2" not in ran.output
    return ran.stderr


@pytest.fixture(autouse=True)
def driver(monkeypatch):
    """Takes the place of every driver. It connects to nothing, and repeats all that it was given."""

    def create_engine(url, **_):
        raise RuntimeError(
            f"bad {url.render_as_string(hide_password=False)} {url.password!r} {dict(url.query)}"
        )

    monkeypatch.setattr(sqlalchemy, "create_engine", create_engine)


@pytest.mark.parametrize("command", ["infer", "report"])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([URL], "Give a database URL as --url"),
        (["--project-dir", URL], "Give a database URL as --url"),
        (["--output", "--url", URL], "Give a database URL as --url"),
        ([f"--url={URL}"], "Could not connect"),
        ([f"--schema={URL}"], "Give a database URL as --url"),
        (["duckdb:///md:shop?motherduck_token=hunter2"], "Give a database URL as --url"),
        (["--url", URL, "--url", URL + "2"], "--url is given twice"),
        (["--url", "postgresql://ann:a", "b", "hunter2@127.0.0.1/shop"], "as %20"),
        (["--url", URL, "--target", "dev"], "--target is for a dbt project, and --url for a database URL"),
        (["--schema", "shop"], "There is no database URL"),
        (["--url", "ann:hunter2"], "cannot be read"),
        (["--url", "postgresql://ann:hunter2"], "cannot be read"),
        (["--url", "postgresql://ann:a@hunter2@127.0.0.1/shop"], "as %40"),
        (["--url", "mysql://ann:hunter2@127.0.0.1/shop"], "does not run on mysql"),
        (["--url", "duckdb:///none.duckdb?token=hunter2"], "There is no DuckDB file at"),
        (["--url", URL], "Could not connect to the database: bad postgresql+psycopg"),
        (["--url", "postgres://ann:%5C%68unter2%2F@127.0.0.1/shop"], "Could not connect"),
        (["--url", "postgresql://ann:a/?hunter2@127.0.0.1/shop"], "Could not connect"),
        (["--url", "snowflake://ann@127.0.0.1/shop?role=analyst&passcode=hunter2+%2B"], "role=analyst"),
        (["--url", "trino://127.0.0.1/shop?extra=a%3D1%3BPWD%3Dhunter2"], "Could not connect"),
    ],
)
def test_a_mistake_is_named_and_the_secret_is_not(command, arguments, message):
    assert message in refusal(command, *arguments)


def test_the_environment_gives_way_to_another_route_and_stays_out_of_the_help(monkeypatch, tmp_path):
    monkeypatch.setenv("CONQ_DATABASE_URL", URL)
    assert "Could not connect" in refusal("infer")
    assert "no dbt_project.yml" in refusal("infer", "--project-dir", tmp_path)
    assert "cdf.csv" in refusal("infer", tmp_path / "cdf.csv")
    assert "With a database URL, the value of --better comes from" in refusal("infer", "--better", "lower")
    assert "hunter2" not in conq("infer", "--help").output


def test_no_traceback_holds_the_secret():
    def fail():
        raise KeyError("unforeseen") from ValueError(URL)

    for work in (lambda: infer_project(url=URL), lambda: keeping_secrets(URL, fail)):
        with pytest.raises(ConqError) as raised:
            work()
        assert raised.value.__context__ is None
        assert "hunter2" not in "".join(traceback.format_exception(raised.value))


def test_what_is_missing_is_named(monkeypatch):
    monkeypatch.setattr(sqlalchemy, "create_engine", lambda url, **_: __import__("no_such_driver"))
    assert "pip install 'snowflake-sqlalchemy'" in refusal("infer", "--url", "snowflake://127.0.0.1/shop")
    monkeypatch.setitem(sys.modules, "sqlalchemy", None)
    assert "pip install sqlalchemy" in refusal("infer", "--url", URL)


@pytest.mark.parametrize(
    "main", [None, SimpleNamespace(dbtRunner=lambda: None)], ids=["binary", "no callbacks"]
)
def test_under_dbt_2_a_project_is_sent_to_the_url(monkeypatch, tmp_path, main):
    monkeypatch.setitem(sys.modules, "dbt.cli.main", main)
    assert "With dbt 2 or dbt Cloud, give the database instead: --url" in refusal(
        "infer", "--project-dir", tmp_path
    )
