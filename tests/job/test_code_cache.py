"""The cache of compiled macros saves time, and never changes what runs."""

import os
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import jinja2
import pytest

from conq_sql.display.page import report
from conq_sql.job import code_cache, renderer


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "caches"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    code_cache._folder.cache_clear()
    yield tmp_path / "caches" / "conq"
    code_cache._folder.cache_clear()
    renderer._compiler.cache_clear()


def value(compiles_to, key="key"):
    """What the cached code gives, in a new process where compiling would give `compiles_to`."""
    code_cache._folder.cache_clear()
    return eval(code_cache.cached_code(lambda: compile(repr(compiles_to), "", "eval"), key))


def test_code_is_compiled_once_for_each_key():
    assert [value(1), value(2), value(3, "other"), value(4, "other")] == [1, 1, 3, 3]


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda kept: kept[:-5], lambda kept: kept.replace(b"first", b"worst")],
    ids=["empty", "truncated", "changed"],
)
def test_a_damaged_file_is_replaced(folder, damage):
    value("first")
    (path,) = folder.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert [value("second"), value("third")] == ["second", "second"]


def test_a_file_under_another_name_is_not_loaded(folder):
    value(1), value(2, "other")
    shutil.copy(*folder.iterdir())
    assert [value(1), value(2, "other")] == [1, 2]


@pytest.mark.parametrize("mode", [0o720, 0o702])
@pytest.mark.parametrize("is_file", [True, False])
def test_what_others_can_write_is_not_loaded(folder, is_file, mode):
    value(1)
    (next(folder.iterdir()) if is_file else folder).chmod(mode)
    assert value(2) == 2


def test_what_another_user_owns_is_neither_loaded_nor_changed(folder, monkeypatch):
    value(1)
    with monkeypatch.context() as patch:
        patch.setattr(os, "geteuid", lambda: os.getuid() + 1)
        assert [value(2), value(3)] == [2, 3]
    assert value(4) == 1


def test_without_a_home_the_temporary_folder_is_used(tmp_path, monkeypatch):
    def no_home():
        raise RuntimeError("Could not determine home directory.")

    monkeypatch.delenv("XDG_CACHE_HOME")
    monkeypatch.setattr(Path, "home", no_home)
    assert [value(1), value(2)] == [1, 1]
    assert [path.name for path in tmp_path.iterdir()] == [f"conq_cache_{os.geteuid()}"]


@pytest.mark.parametrize("refused", [(Path, "mkdir"), (tempfile, "mkstemp"), (Path, "replace")])
def test_a_disk_that_cannot_be_written_costs_only_time(tmp_path, monkeypatch, refused):
    def refuse(*_, **__):
        raise OSError("Read-only file system")

    monkeypatch.setattr(*refused, refuse)
    assert [value(1), value(2)] == [1, 2]
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_writers_at_the_same_time_leave_whole_files(folder):
    keys = [str(number // 8) for number in range(160)]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(value, keys, keys)) == keys
    assert [value(None, key) for key in keys] == keys
    assert len(list(folder.iterdir())) == 20


@pytest.mark.parametrize(
    "upgrade",
    [(jinja2, "__version__", "99"), (renderer.__loader__, "get_source", str), (code_cache, "_PYTHON", "99")],
    ids=["jinja2", "conq", "python"],
)
def test_an_upgrade_compiles_a_macro_again(folder, monkeypatch, upgrade):
    def files_after(source):
        renderer._compiler.cache_clear()
        assert renderer.compiled_template(source).render() == source
        return len(list(folder.iterdir()))

    assert [files_after("a"), files_after("a"), files_after("b")] == [1, 1, 2]
    monkeypatch.setattr(*upgrade)
    assert files_after("a") == 3


def test_the_chart_library_is_bundled_once_for_each_version(monkeypatch):
    def library(bundles_to, version):
        monkeypatch.setattr("vl_convert.javascript_bundle", lambda _: bundles_to)
        monkeypatch.setattr(report, "version", lambda _: version)
        return report._chart_library.__wrapped__()

    assert [library("a", "1"), library("b", "1"), library("c", "2")] == ["a", "a", "c"]
