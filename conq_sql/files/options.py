"""The options that settle what a file leaves ambiguous."""

import codecs
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from conq_sql.errors import ConqError, listing

CHOICES = {
    "file_format": ("csv", "tsv", "parquet", "jsonl", "xlsx", "duckdb"),
    "decimal": (".", ","),
    "thousands": (",", ".", " ", "'", "none"),
    "date_order": ("dmy", "mdy", "ymd"),
    "labels": ("exact", "lower"),
    "jmeter_rows": ("requests", "transactions", "sub_results", "all"),
}
DATA_FRAME = "data frame"
JMETER = "JMeter"
# The formats that an option can affect. The others affect any file or data frame.
_FORMATS = {
    "file_format": CHOICES["file_format"],
    "encoding": ("csv", "tsv", "jsonl"),
    "delimiter": ("csv", "tsv"),
    "header_row": ("csv", "tsv", "xlsx"),
    "no_header": ("csv", "tsv", "xlsx"),
    "columns": ("csv", "tsv", "xlsx"),
    "sheet": ("xlsx",),
    "table": ("duckdb",),
    "jmeter_rows": (JMETER,),
}
_SPELLED_OUT = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "point": "."}


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. Whatever is left as None is detected."""

    file_format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    thousands: str | None = None
    date_order: str | None = None
    header_row: int | None = None
    sheet: str | None = None
    table: str | None = None
    null_values: Sequence[str] | None = None
    labels: str | None = None
    no_header: bool | None = None
    columns: Sequence[str] | None = None
    jmeter_rows: str | None = None

    def __post_init__(self) -> None:
        for name in ("delimiter", "decimal", "thousands"):
            value = getattr(self, name)
            object.__setattr__(self, name, _SPELLED_OUT.get(value, value))
        if self.null_values is not None:
            given: Any = self.null_values
            texts = given if isinstance(given, list | tuple | set) else [given]
            object.__setattr__(self, "null_values", tuple(map(str, texts)))
        self._settle_header()
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise ConqError(f"{name} must be one of {listing(choices)}, not {getattr(self, name)!r}.")
        if self.decimal and self.decimal == self.thousands:
            raise ConqError(f"decimal and thousands are both {self.decimal!r}. They must differ.")
        if self.delimiter is not None and (len(str(self.delimiter)) != 1 or self.delimiter in '"\r\n'):
            raise ConqError(
                f"delimiter must be one character, such as ';', or 'tab', not {self.delimiter!r}."
            )
        if self.header_row is not None and (type(self.header_row) is not int or self.header_row < 1):
            raise ConqError(f"header_row must be a row number, counted from 1, not {self.header_row!r}.")
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except (LookupError, TypeError):
                raise ConqError(
                    f"There is no encoding {self.encoding!r}. Give one such as utf-8, utf-16 or cp1251."
                ) from None

    @property
    def has_header(self) -> bool:
        return not (self.no_header or self.columns)

    def _settle_header(self) -> None:
        if self.no_header not in (None, True, False):
            raise ConqError(f"no_header must be True or False, not {self.no_header!r}.")
        object.__setattr__(self, "no_header", self.no_header or None)
        if self.columns is not None:
            names: Any = self.columns.split(",") if isinstance(self.columns, str) else self.columns
            is_list = isinstance(names, list | tuple) and bool(names)
            if not (is_list and all(isinstance(name, str) and name.strip() for name in names)):
                raise ConqError(f"columns must be names, as in 'user,arm,ms', not {self.columns!r}.")
            object.__setattr__(self, "columns", tuple(names))
        if self.header_row is not None and not self.has_header:
            raise ConqError(
                "no_header and columns are for a file without a header. Remove either those options or "
                "header_row."
            )

    def refuse_unused(self, formats: Collection[str]) -> None:
        """`formats` are those of all the inputs that were read under these options."""
        for field in fields(self):
            usable = _FORMATS.get(field.name, (*CHOICES["file_format"], DATA_FRAME))
            if getattr(self, field.name) is not None and not set(usable) & set(formats):
                given = f"the input is {' and '.join(sorted(formats))}" if formats else "no file is read"
                kinds = f"{', '.join(usable)} files" if field.name in _FORMATS else "files"
                raise ConqError(f"{field.name} says how to read {kinds}, and {given}. Remove it.")

    @classmethod
    def of(cls, given: "ReadOptions | Mapping[str, Any] | None") -> "ReadOptions":
        """The options from any form that `read=` takes."""
        if isinstance(given, ReadOptions):
            return given
        if given is not None and not isinstance(given, Mapping):
            raise ConqError(f"read must be a ReadOptions or a dict, not {given!r}.")
        known = [field.name for field in fields(cls)]
        for name in given or {}:
            if name not in known:
                raise ConqError(f"There is no read option {name!r}. The options are {listing(known)}.")
        return cls(**(given or {}))
