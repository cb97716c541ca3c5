"""A real PostgreSQL server on loopback: the newest that the system has, or the one in POSTGRES_BIN."""

import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg

from tests.engines.warehouses.base import SCHEMA, Warehouse

TYPES = {
    "int64": "bigint",
    "double": "double precision",
    "string": "text",
    "bool": "boolean",
    "date32[day]": "date",
    "decimal128(20, 2)": "numeric(20, 2)",
    "timestamp[us]": "timestamp",
    "timestamp[us, tz=UTC]": "timestamptz",
}


class Postgres(Warehouse):
    dialect = "postgres"
    cascade = " cascade"

    def __init__(self, connection, address):
        self.connection, self.address = connection, address
        self.profile = {"type": "postgres", "schema": SCHEMA, **address}

    def load(self, name, table):
        columns = [f"{quoted(field.name)} {TYPES[str(field.type)]}" for field in table.schema]
        self.run(f"drop table if exists {SCHEMA}.{name}; create table {SCHEMA}.{name} ({', '.join(columns)})")
        with self.connection.cursor().copy(f"copy {SCHEMA}.{name} from stdin") as copy:
            for row in table.to_pylist():
                copy.write_row(list(row.values()))


def quoted(name):
    return '"' + name.replace('"', '""') + '"'


@contextmanager
def started(folder):
    with server() as address, psycopg.connect(**address, autocommit=True) as connection:
        connection.execute(f"create schema {SCHEMA}")
        yield Postgres(connection, address)


@contextmanager
def server():
    # PostgreSQL refuses to run as root, so it gets another user, and a folder which that user can enter.
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory(prefix="conq-postgres-") as name, socket.socket() as probe:
        home, password = Path(name), secrets.token_hex(8)
        programs = os.environ.get("POSTGRES_BIN") or installed()
        (home / "password").write_text(password)
        if user:
            shutil.chown(home, user)
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
        probe.close()

        def call(program, *arguments):
            command = [Path(programs) / program, "--pgdata", home / "data", *arguments]
            subprocess.run(command, user=user, cwd=home, check=True, stdout=subprocess.DEVNULL)

        call("initdb", "-U", "conq", "-A", "md5", "--pwfile", "password", "-E", "UTF8", "--locale", "C", "-N")
        options = f"-h 127.0.0.1 -p {port} -k '' -F -c timezone=America/Los_Angeles"
        call("pg_ctl", "start", "--wait", "--log", home / "log", "-o", options)
        try:
            yield {
                "host": "127.0.0.1",
                "port": port,
                "user": "conq",
                "password": password,
                "dbname": "postgres",
            }
        finally:
            call("pg_ctl", "stop", "--mode", "immediate")


def installed():
    # Debian keeps the server's programs off the PATH, in a folder for each version.
    debians = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    initdb = debians[-1] if debians else shutil.which("initdb")
    if not initdb:
        raise RuntimeError("PostgreSQL was not found. Install it, or set POSTGRES_BIN to its bin folder.")
    return Path(initdb).parent
