"""Bytes to text, a block at a time, in the encoding that the file shows."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from conq_sql.errors import ConqError
from conq_sql.files.input_file import InputFile
from conq_sql.files.workspace import Workspace

# UTF-32's little-endian mark begins with UTF-16's, so it goes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_UTF8 = re.compile("[\udc80-\udcff]+")
# Western words have an accent or two in a row; a longer run is another alphabet.
_LONGEST_ACCENT_RUN = 3
_BLOCK = 1 << 16
LONGEST_LINE = 2_000_000  # in bytes, as in DuckDB


def encoding_of(file: InputFile, workspace: Workspace) -> str:
    for mark, encoding in _MARKS.items():
        if file.head.startswith(mark):
            return encoding
    if workspace.options.encoding:
        return codecs.lookup(workspace.options.encoding).name
    even, odd = file.head[0::2].count(0), file.head[1::2].count(0)
    if max(even, odd) > len(file.head) / 5 > min(even, odd) * 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def text_blocks(file: InputFile, workspace: Workspace) -> Iterator[str]:
    """The text with plain newlines, in blocks. Only a line past the limit is split between two."""
    encoding = encoding_of(file, workspace)
    may_guess = encoding == "utf-8" and not workspace.options.encoding
    with file.open() as stream:
        text = io.TextIOWrapper(stream, encoding, errors="surrogateescape" if may_guess else "strict")
        try:
            block = (text.read(_BLOCK) + text.readline(LONGEST_LINE)).lstrip("\ufeff")
            while block:
                block = block.rstrip("\0")
                if "\0" in block:
                    raise ConqError(
                        f"{file.name} holds zero bytes, so it is damaged or is not {encoding} text. "
                        "Export it again, or name its encoding with --encoding."
                    )
                yield _with_code_page(block, file, workspace) if may_guess and not block.isascii() else block
                block = text.read(_BLOCK) + text.readline(LONGEST_LINE)
        except UnicodeError as error:
            raise ConqError(
                f"{file.name} is not {encoding} text, or is damaged. Name its encoding with --encoding."
            ) from error


def text_lines(file: InputFile, workspace: Workspace) -> Iterator[str]:
    count = 0
    for block in text_blocks(file, workspace):
        lines = io.StringIO(block).readlines()
        count += len(lines)
        if lines and len(lines[-1].encode()) >= LONGEST_LINE:
            raise ConqError(
                f"{file.name}, line {count:,} is longer than {LONGEST_LINE // 10**6} MB, the most that a row "
                "can hold. Check that the file has a row to a line, or save it as Parquet."
            )
        yield from lines


def write_utf8(pieces: Iterable[str], workspace: Workspace) -> Path:
    path = workspace.new_path()
    with path.open("w", encoding="utf-8", newline="") as stream:
        stream.writelines(pieces)
    return path


def _with_code_page(block: str, file: InputFile, workspace: Workspace) -> str:
    """Only the bytes that are not UTF-8 change, so a file that mixes the two reads right."""

    def western(run: re.Match[str]) -> str:
        raw = run[0].encode("utf-8", "surrogateescape")
        text = raw.decode("cp1252", "replace")
        if len(raw) > _LONGEST_ACCENT_RUN or "\ufffd" in text:
            raise ConqError(
                f"{file.name} is neither UTF-8 nor Western European text. "
                "Name its code page with --encoding, such as cp1251, cp1250, cp932 or gbk."
            )
        return text

    decoded, count = _NOT_UTF8.subn(western, block)
    if count:
        workspace.note(file.name, "not UTF-8, so read as Windows-1252. If labels look wrong, set --encoding.")
    return decoded
