"""Finding the files that a path, a glob, a folder or "-" stands for."""

import glob
import os
import re
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO

from conq_sql.errors import ConqError
from conq_sql.files.input_file import InputFile
from conq_sql.files.workspace import Workspace
from conq_sql.job.stand_ins import FILE_COLUMN

_URL = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+://")


def find_inputs(sources: Sequence[str | os.PathLike[str]], workspace: Workspace) -> list[InputFile]:
    found: dict[tuple[Path, str | None], InputFile] = {}
    for source in sources:
        for file in _expand(os.fspath(source), workspace):
            key = (file.path.resolve(), file.part)
            if key in found:
                workspace.note(file.name, "this file is named twice, and was read only once.")
            found.setdefault(key, file)
    files = [file for file in found.values() if file.head]
    for file in found.values():
        if not files or (not file.head and FILE_COLUMN in workspace.mentioned):
            raise ConqError(f"{file.name} is empty. It needs a row of column names and rows of data.")
        if not file.head:
            workspace.note(file.name, "empty, and skipped.")
    return files


def _expand(text: str, workspace: Workspace) -> list[InputFile]:
    if _URL.match(text):
        raise ConqError(
            "conq reads local files only, not URLs. Download the file, or pipe it in and give '-'."
        )
    part = None
    if "::" in text and not Path(text).exists():
        text, part = text.rsplit("::", 1)
    if text == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise ConqError(
                "'-' means standard input, but nothing is piped in. Pipe a file, or give its path."
            )
        return [InputFile(_spooled(sys.stdin.buffer, workspace), "standard input", part)]
    path = Path(os.path.expanduser(text))  # noqa: PTH111 (Path.expanduser fails on Excel's '~$a.xlsx')
    if not text:
        paths = []
    elif path.is_file():
        paths = [path]
    elif path.is_dir():
        paths = [file for file in path.rglob("*") if _is_data(file.relative_to(path).parts)]
    elif path.exists():
        with path.open("rb") as pipe:
            return [InputFile(_spooled(pipe, workspace), text, part)]
    else:
        paths = list(map(Path, glob.glob(str(path), recursive=True)))  # noqa: PTH207 (may be absolute)
    files = [InputFile(file.absolute(), str(file), part) for file in sorted(paths) if file.is_file()]
    if not files:
        raise ConqError(f"There is no file at {text!r}. Check the path; the working folder is {Path.cwd()}.")
    return files


def _is_data(parts: Sequence[str]) -> bool:
    """Spark and its like leave _SUCCESS and .crc files beside their data."""
    if "_delta_log" in parts or parts[-1].endswith(".metadata.json"):
        raise ConqError(
            "This folder is a Delta or Iceberg table, whose files include deleted rows. "
            "Export it to Parquet, or query it through connection=."
        )
    return not any(part.startswith((".", "_", "~$")) for part in parts)


def _spooled(stream: BinaryIO, workspace: Workspace) -> Path:
    path = workspace.new_path()
    with path.open("wb") as copy:
        shutil.copyfileobj(stream, copy)
    return path
