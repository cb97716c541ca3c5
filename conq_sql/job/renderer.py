"""Renders the package's dbt macros with plain jinja2, so that Python and dbt run the same SQL."""

import datetime
import hashlib
import re
from collections.abc import Callable, Iterator
from functools import cache
from importlib import resources
from importlib.resources.abc import Traversable
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NoReturn

import jinja2

from conq_sql.errors import ConqError, MissingColumnError
from conq_sql.job.dialects import dialect_named

# A wheel holds the macros inside the package; a checkout has them beside it.
_PACKAGE = Path(__file__).parents[1]
MACROS_DIR = _PACKAGE / "macros" if (_PACKAGE / "macros").is_dir() else _PACKAGE.parent / "macros"
_ERRORS: dict[str | None, type[ConqError]] = {None: ConqError, "missing_column": MissingColumnError}

Macro = Callable[..., Any]


class _StrictEnvironment(jinja2.Environment):
    """Jinja takes a misspelt key for a false value. Here it is an error at once."""

    def getattr(self, obj: Any, attribute: str) -> Any:
        return _defined(super().getattr(obj, attribute), attribute)

    def getitem(self, obj: Any, argument: Any) -> Any:
        return _defined(super().getitem(obj, argument), argument)


def _defined(value: Any, key: Any) -> Any:
    if isinstance(value, jinja2.StrictUndefined):
        raise jinja2.UndefinedError(f"A macro reads the key {key!r}, which is not there.")
    return value


ENVIRONMENT = _StrictEnvironment(
    extensions=["jinja2.ext.do", "jinja2.ext.loopcontrols"], undefined=jinja2.StrictUndefined
)


class Renderer:
    """The `conq` namespace of a dbt project on one adapter: `Renderer("duckdb").cdf("my_sketch")`."""

    def __init__(self, dialect: str) -> None:
        self.dialect = dialect
        self._context = {
            "conq": self,
            "adapter": SimpleNamespace(dispatch=self._dispatch, type=lambda: dialect),
            "execute": True,
            "local_md5": lambda text: hashlib.md5(text.encode(), usedforsecurity=False).hexdigest(),
            "modules": SimpleNamespace(datetime=datetime, re=re),
            "return": _return,
        }

    def __getattr__(self, name: str) -> Macro:
        if name not in _sources():
            raise AttributeError(name)
        body = getattr(_compiled(name).make_module(self._context), name)

        def macro(*args: Any, **kwargs: Any) -> Any:
            try:
                return body(*args, **kwargs)
            except _Returned as returned:
                return returned.args[0]

        setattr(self, name, macro)
        return macro

    def refuse(self, message: str, cause: str | None = None) -> NoReturn:
        """Takes the place of the macro, whose error is dbt's."""
        raise _ERRORS[cause](message)

    def _dispatch(self, name: str, _namespace: str) -> Macro:
        prefixes = (self.dialect, dialect_named(self.dialect).parent, "default")
        found: Macro = getattr(self, next(f"{p}__{name}" for p in prefixes if f"{p}__{name}" in _sources()))
        return found


@cache
def renderer_for(dialect: str = "duckdb") -> Renderer:
    return Renderer(dialect)


class _Returned(Exception):
    """Carries a macro's value out of it, as dbt's `return` does."""


def _return(value: Any) -> NoReturn:
    raise _Returned(value)


@cache
def _sources() -> dict[str, str]:
    definition = re.compile(r"{% macro (\w+)\(.*?{%-? endmacro %}", re.DOTALL)
    # Snowflake imports the package from a zip file, which a Path cannot look into.
    files = _sql_texts(MACROS_DIR if _PACKAGE.is_dir() else resources.files("conq_sql") / "macros")
    return {match[1]: match[0] for text in files for match in definition.finditer(text)}


def _sql_texts(folder: Traversable) -> Iterator[str]:
    for entry in folder.iterdir():
        if entry.is_dir():
            yield from _sql_texts(entry)
        elif entry.name.endswith(".sql"):
            yield entry.read_text(encoding="utf-8")


@cache
def _compiled(name: str) -> jinja2.Template:
    # One macro at a time, as compiling all of them would slow every command.
    return ENVIRONMENT.from_string(_sources()[name])
