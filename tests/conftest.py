"""Takes fixed costs out of every test."""

import os
import threading

import pytest

# CPython keeps frames in blocks of 16 KB, and maps a new one whenever a call crosses the end of the last.
# Macros do so thousands of times a second. One large frame brings a block with room for all that follow it.
for _outermost in (pytest.Function.setup, pytest.Function.runtest, threading.Thread.run):
    _outermost.__code__ = _outermost.__code__.replace(co_stacksize=2**17)

# Importing readline sets this for the workers, and warnings would then wrap in some runs and not in others.
os.environ.pop("COLUMNS", None)

# The other workers have the other cores. A file is left alone, as all its connections need the same config.
if "PYTEST_XDIST_WORKER" in os.environ:
    import duckdb

    def _connect_with_one_thread(database=":memory:", read_only=False, config=None, connect=duckdb.connect):
        threads = {"threads": 1} if database == ":memory:" else {}
        return connect(database, read_only=read_only, config=threads | (config or {}))

    duckdb.connect = _connect_with_one_thread
