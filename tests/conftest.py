"""Gives each test, and each of dbt's threads, room for the deep calls of macros."""

import threading

import pytest

# CPython keeps frames in blocks of 16 KB, and maps a new one whenever a call crosses the end of the last.
# Macros do so thousands of times a second. One large frame brings a block with room for all that follow it.
for _outermost in (pytest.Function.setup, pytest.Function.runtest, threading.Thread.run):
    _outermost.__code__ = _outermost.__code__.replace(co_stacksize=2**17)
