"""Dotted names, such as data.tags.status, for the fields of nested columns."""

from collections.abc import Callable, Iterable
from typing import Any

from conq_sql.files.readers.headers import clean_names, position
from conq_sql.files.workspace import Workspace

# A column as it is stored, and then the keys that lead to one of its fields.
Keys = tuple[Any, ...]


class NestedColumns:
    """A table's columns, and the fields of only those that the user reaches into, as each costs a scan."""

    def __init__(
        self, stored: Iterable[Any], fields_of: Callable[[Keys], Iterable[Any]], workspace: Workspace
    ) -> None:
        self._keys: list[Keys] = [(name,) for name in stored]
        self.names = clean_names(name for (name,) in self._keys)
        mentioned = "\n".join(workspace.mentioned).replace('"', "").casefold()
        # Both lists grow while they are read, so a field's own fields follow, and never hide a column.
        for keys, name in zip(self._keys, self.names, strict=True):
            if f"{name.casefold()}." in mentioned:
                fields, taken = list(fields_of(keys)), {known.casefold() for known in self.names}
                for field, tidy in zip(fields, clean_names(fields), strict=True):
                    if f"{name}.{tidy}".casefold() not in taken:
                        self._keys.append((*keys, field))
                        self.names.append(f"{name}.{tidy}")

    def keys(self, name: str, source: str) -> Keys:
        return self._keys[position(name, self.names, source)]

    def spellings(self, name: str) -> list[str]:
        """The stored names that differ from this one at most in case and spaces."""
        pairs = zip(self._keys, self.names, strict=True)
        return [".".join(keys) for keys, known in pairs if known.casefold() == name.casefold()]
