"""Keeps compiled code on disk for later processes, since compiling the macros is most of a small run's time.

The cache only ever saves time. Whatever is wrong with it, the code is compiled again and nothing is raised.
"""

import hashlib
import marshal
import os
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.util import MAGIC_NUMBER
from pathlib import Path
from types import CodeType
from typing import Any, TypeVar

from conq_sql.temporary import removed_on_exit

# Python's compiled code, or the text of a bundled script.
Code = TypeVar("Code", CodeType, str)

_PYTHON = sys.version, MAGIC_NUMBER, sys.flags.optimize
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def cached_code(compile_code: Callable[[], Code], *inputs: str) -> Code:
    """`inputs` must hold all that the code depends on, other than Python. They name its file."""
    folder = _folder()
    if folder is None:
        return compile_code()
    path = folder / hashlib.sha256(ascii((_PYTHON, inputs)).encode()).hexdigest()
    code: Code | None = _read(path)
    if code is None:
        code = compile_code()
        _write(path, code)
    return code


@cache
def _folder() -> Path | None:
    for find in (_in_user_cache, _in_temporary_folder):
        # RuntimeError means that there is no home folder.
        with suppress(OSError, RuntimeError):
            folder = find()
            folder.mkdir(mode=0o700, exist_ok=True)
            if folder.is_dir() and _is_private(folder.lstat()):
                return folder
    return None


def _in_user_cache() -> Path:
    named = Path(os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME", ""))
    caches = named if named.is_absolute() else Path.home() / ".cache"
    # Under sudo the home may be another user's, who could not use a folder that was made there.
    if not _is_own((caches if caches.exists() else caches.parent).stat()):
        raise PermissionError(caches)
    caches.mkdir(mode=0o700, exist_ok=True)
    return caches / "conq"


def _in_temporary_folder() -> Path:
    if sys.platform == "win32":
        raise PermissionError("Windows does not say who owns a folder.")
    return Path(tempfile.gettempdir()) / f"conq_cache_{os.geteuid()}"


def _is_own(status: os.stat_result) -> bool:
    return sys.platform == "win32" or status.st_uid == os.geteuid()


def _is_private(status: os.stat_result) -> bool:
    """Whether no other user can have written it. Windows keeps a user's own folders private by itself."""
    return sys.platform == "win32" or (_is_own(status) and not status.st_mode & 0o022)


def _read(path: Path) -> Any:
    with suppress(OSError), path.open("rb") as file:
        if _is_private(os.fstat(file.fileno())):
            checksum, content = file.read(_CHECKSUM_BYTES), file.read()
            if checksum == _checksum(path, content):
                return marshal.loads(content)
    return None


def _write(path: Path, code: CodeType | str) -> None:
    content = marshal.dumps(code)
    with suppress(OSError):
        descriptor, name = tempfile.mkstemp(dir=path.parent)
        with removed_on_exit(Path(name)) as partial:
            with os.fdopen(descriptor, "wb") as file:
                file.write(_checksum(path, content) + content)
            partial.replace(path)


def _checksum(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).digest()
