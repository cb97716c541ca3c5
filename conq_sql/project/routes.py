"""The two ways to a project's tables: through its dbt, and from a database URL."""

from collections.abc import Callable
from typing import TypeVar

from conq_sql.project.connection import Project
from conq_sql.project.session import in_project
from conq_sql.project.stored_setup import SETUP, stored_project
from conq_sql.project.url_connection import connected
from conq_sql.project.url_secrets import keeping_secrets
from conq_sql.project.url_warehouse import UrlWarehouse

T = TypeVar("T")


def on_tables(work: Callable[[Project], T], **place: str) -> T:
    """`place` holds either `url`, `schema` and `setup_table`, or dbt's own flags."""
    return _at_url(work, **place) if "url" in place else in_project(work, **place)


def _at_url(work: Callable[[Project], T], url: str, schema: str = "", setup_table: str = SETUP) -> T:
    def connect_and_work() -> T:
        with connected(url) as (connection, dialect):
            return work(stored_project(UrlWarehouse(connection, dialect), schema, setup_table))

    return keeping_secrets(url, connect_and_work)
