"""Writing results: CSV, JSON, Parquet, and files that are replaced only once complete."""

import json
import os
import re
import shutil
import sys
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

from conq_sql.errors import ConqError
from conq_sql.escapes import printable, printable_lines
from conq_sql.files.sql_text import literal, path_list
from conq_sql.tables.columns import Columns, Row, to_rows
from conq_sql.temporary import private_duckdb, removed_on_exit, temporary_folder

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_SIGNED_NUMBER = re.compile(r"[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?%?")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^\s|\s$|^$')
_PARQUET_TYPES = {"f": "double", "i": "bigint", "b": "boolean"}
_STANDARD_OUTPUT = ("-", "/dev/stdout", "/dev/fd/1")


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which takes the place of `path` once written."""
    target = Path(path).expanduser()
    try:
        if target.is_dir():
            raise ConqError(f"Cannot write {target}: it is a folder. Give the name of a file.")
        is_stream = str(target) in _STANDARD_OUTPUT or (target.exists() and not target.is_file())
        with _copied_to_stream(target) if is_stream else _swapped_in(target) as draft:
            yield draft
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ConqError(f"Cannot write {target}: {error.strerror or error}. Choose another path.") from error


@contextmanager
def _swapped_in(target: Path) -> Iterator[Path]:
    real = Path(os.path.realpath(target))  # a symbolic link keeps pointing at the new contents
    if not real.parent.is_dir():
        raise ConqError(f"Cannot write {target}: the folder {real.parent} does not exist. Create it first.")
    if real.exists() and not os.access(real, os.W_OK):
        raise ConqError(f"Cannot write {target}: it is read-only. Choose another path.")
    with removed_on_exit(real.with_name(f".conq-{uuid.uuid4().hex[:12]}{target.suffix}")) as draft:
        draft.touch(exist_ok=False)
        if real.exists():
            shutil.copymode(real, draft)
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(real)


@contextmanager
def _copied_to_stream(target: Path) -> Iterator[Path]:
    """A device or a pipe cannot be swapped, so it gets the finished bytes instead."""
    with temporary_folder() as folder:
        draft = folder / f"draft{target.suffix}"
        draft.touch()
        yield draft
        if str(target) in _STANDARD_OUTPUT:
            sys.stdout.flush()
            _copy(draft, sys.stdout.buffer)
        else:
            with target.open("wb") as stream:
                _copy(draft, stream)


def _copy(draft: Path, stream: BinaryIO) -> None:
    with draft.open("rb") as written:
        if not stream.isatty():
            shutil.copyfileobj(written, stream)
        else:
            try:
                stream.write(printable_lines(written.read().decode()).encode())
            except UnicodeDecodeError:
                raise ConqError(
                    "This output is not text, so a terminal cannot show it. Name a file."
                ) from None
    stream.flush()


def is_markdown(path: str | os.PathLike[str] | None) -> bool:
    return Path(path or "").suffix.lower() in (".md", ".markdown")


def write_csv(columns: Columns, stream: TextIO) -> None:
    """NULL is an empty field and the empty string is "", which the csv module cannot tell apart."""
    shown = printable if stream.isatty() else str
    stream.write(shown(csv_line(columns)) + "\n")
    for row in to_rows(columns):
        stream.write(shown(csv_line(row.values())) + "\n")


def csv_line(values: Iterable[object]) -> str:
    return ",".join(map(_csv_field, values))


def _csv_field(value: object) -> str:
    if value is None:
        return ""
    if not isinstance(value, str):
        return str(value)
    if _FORMULA.match(value) and not _SIGNED_NUMBER.fullmatch(value):
        value = "'" + value
    return '"' + value.replace('"', '""') + '"' if _NEEDS_QUOTES.search(value) else value


def write_json(columns: Columns, stream: TextIO) -> None:
    write_json_rows(to_rows(columns), stream)


def write_json_rows(rows: Iterable[Row], stream: TextIO) -> None:
    """A list of objects, one to a line."""
    stream.write("[")
    for index, row in enumerate(rows):
        stream.write((",\n" if index else "\n") + json.dumps(row, allow_nan=False, default=str))
    stream.write("\n]\n")


def write_parquet(columns: Columns, path: Path) -> None:
    """By way of JSON, as DuckDB needs pandas or pyarrow to take text from Python."""
    types = {name: _PARQUET_TYPES.get(values.dtype.kind, "varchar") for name, values in columns.items()}
    with temporary_folder() as folder, private_duckdb() as connection:
        with (folder / "rows.json").open("w", encoding="utf-8") as stream:
            write_json(columns, stream)
        rows = f"read_json({path_list([folder / 'rows.json'])}, format = 'array', columns = $types)"
        target = f"{literal(str(path))} (format parquet, use_tmp_file false)"
        connection.execute(f"copy (from {rows}) to {target}", {"types": types})
