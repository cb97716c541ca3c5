"""The HTML templates in assets/. Whatever they are given is escaped."""

from functools import cache
from typing import Any

import jinja2

from conq_sql.display.charts import palette
from conq_sql.display.text import values
from conq_sql.display.text.mix import other_notes
from conq_sql.tables.power import PowerTables
from conq_sql.tables.results import AATables, ResultTables


def render(template: str, result: ResultTables | AATables | PowerTables, **context: Any) -> str:
    """The template, which also gets the result's notes."""
    return (
        _environment()
        .get_template(template)
        .render(
            remarks=[*other_notes(result.health), *result.notes],
            **context,
        )
    )


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("conq_sql.display.page", "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["palette"] = palette
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    for function in (values.label, values.printable, values.probability, values.confidence, values.sentence):
        environment.filters[function.__name__] = function
    return environment
