"""A/B test effects at every quantile, with intervals that hold, computed in your warehouse."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from conq_sql.errors import ConqError, ConqWarning

if TYPE_CHECKING:
    from conq_sql.api import aa, analyze, infer, sql
    from conq_sql.explain_api import explain
    from conq_sql.explanation import Explanation
    from conq_sql.files.options import ReadOptions
    from conq_sql.planning import power
    from conq_sql.power_result import PowerResult
    from conq_sql.result import AAResult, Result

__version__ = "0.2.0"

__all__ = ["AAResult", "ConqError", "ConqWarning", "ReadOptions", "Result", "aa", "analyze", "infer", "sql"]
__all__ += ["Explanation", "PowerResult", "explain", "power"]

# Imported on first use, so that `conq --help` does not wait for numpy and DuckDB.
_HOMES = {
    "aa": "api",
    "AAResult": "result",
    "analyze": "api",
    "explain": "explain_api",
    "Explanation": "explanation",
    "infer": "api",
    "sql": "api",
    "power": "planning",
    "PowerResult": "power_result",
    "ReadOptions": "files.options",
    "Result": "result",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'conq_sql' has no attribute {name!r}")
    return getattr(import_module(f"conq_sql.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
