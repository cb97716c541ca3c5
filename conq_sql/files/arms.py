"""The arm that each file stands for, where a test has one file for each run."""

import re
from collections.abc import Sequence
from pathlib import Path

from conq_sql.errors import ConqError
from conq_sql.files.input_file import InputFile

# The 2 of v1.2 is no extension.
_EXTENSIONS = re.compile(r"(?i)(?<=.)(\.[a-z][a-z0-9]*)?(\.(gz|bz2|xz|zip))?$")


def arms_of(files: Sequence[InputFile]) -> list[str]:
    """The names without their extensions. Where those repeat, the folders, or else the whole names."""
    if len(files) < 2:
        raise ConqError(f"variant_from_file needs a file for each arm, and there is only {files[0].name}.")
    names = [Path(file.name).name for file in files]
    stems = [file.part or _EXTENSIONS.sub("", name, 1) for file, name in zip(files, names, strict=True)]
    if len(set(stems)) == len(files):
        return stems
    folders = [file.path.parent for file in files]
    if len(set(folders)) == 1:
        return [
            f"{name}::{file.part}" if file.part else name for file, name in zip(files, names, strict=True)
        ]
    is_clear = len({folder.name for folder in folders}) == len(set(folders))
    return [
        folder.name if is_clear else str(Path(file.name).parent)
        for file, folder in zip(files, folders, strict=True)
    ]
