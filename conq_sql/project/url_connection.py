"""Opens a database URL. No message here quotes the URL."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from conq_sql.engines.detection import dialect_behind
from conq_sql.errors import ConqError, is_interruption
from conq_sql.job.dialects import dialect_named, dialect_names

if TYPE_CHECKING:
    from sqlalchemy import URL

_UNREADABLE = (
    "The database URL cannot be read. Write it as postgresql://USER:PASSWORD@HOST:PORT/DATABASE or "
    "duckdb:///FILE, and write any @ in or after the password as %40, except the one before HOST."
)


@contextmanager
def connected(text: str) -> Iterator[tuple[Any, str]]:
    """A DB-API connection, and its dialect."""
    url = _parsed(text)
    dialect = _dialects()[url.get_backend_name()]
    with closing(_opened(url)) as connection:
        yield connection, dialect_behind(getattr(connection, "driver_connection", connection), dialect)


def _dialects() -> dict[str, str]:
    """By SQLAlchemy's name for each."""
    return {scheme: name for name in dialect_names() if (scheme := dialect_named(name).url_scheme)}


def _parsed(text: str) -> "URL":
    try:
        from sqlalchemy import make_url
        from sqlalchemy.exc import ArgumentError
    except ImportError:
        raise ConqError("A database URL needs SQLAlchemy. Install it with: pip install sqlalchemy") from None
    try:
        url = make_url(re.sub(r"^postgres(?=[+:])", "postgresql", text.strip()))
    except (ArgumentError, ValueError):
        raise ConqError(_UNREADABLE) from None
    # The rest of such a password would be taken for the host, and sent to a name server.
    if url.password is not None and text.split(":", 2)[2].count("@") > 1:
        raise ConqError(_UNREADABLE)
    if url.get_backend_name() not in _dialects():
        raise ConqError(
            f"conq does not run on {url.get_backend_name()}. "
            f"The database URL must start with one of: {', '.join(_dialects())}."
        )
    if url.drivername == "postgresql":
        # SQLAlchemy's own choice depends on its version, and not on what is installed.
        driver = "psycopg2" if find_spec("psycopg2") and not find_spec("psycopg") else "psycopg"
        return url.set(drivername=f"postgresql+{driver}")
    return url


def _opened(url: "URL") -> Any:
    from sqlalchemy import NullPool, create_engine
    from sqlalchemy.exc import NoSuchModuleError

    try:
        if url.get_backend_name() == "duckdb":
            return _duckdb(url)
        return create_engine(url, poolclass=NullPool).raw_connection()
    except (ImportError, NoSuchModuleError) as error:
        package = dialect_named(_dialects()[url.get_backend_name()]).url_package
        package = "psycopg2-binary" if url.drivername == "postgresql+psycopg2" else package
        raise ConqError(
            f"The driver for {url.drivername} is missing ({error}). Install it with: pip install '{package}'"
        ) from None
    except Exception as error:
        if isinstance(error, ConqError) or is_interruption(error):
            raise
        cause = str(getattr(error, "orig", None) or error).strip()
        raise ConqError(f"Could not connect to the database: {cause}") from None


def _duckdb(url: "URL") -> duckdb.DuckDBPyConnection:
    """conq has this driver already, and SQLAlchemy would need another package to reach it."""
    path = Path(url.database or "").expanduser()
    # DuckDB would make an empty database. A name with a prefix is that of a service.
    if not path.is_file() and not re.match(r"\w\w+:", str(path)):
        raise ConqError(
            f"There is no DuckDB file at {path.resolve()}. "
            "Write duckdb:///FILE, with a fourth slash for an absolute path."
        )
    connection = duckdb.connect(path, config={key: str(value) for key, value in url.query.items()})
    # Its own bar would go to standard output, among the results.
    connection.execute("set enable_progress_bar = false")
    return connection
