"""The result in a notebook: plain HTML without scripts, so that it survives export and sharing."""

from conq_sql.display.page.templates import render
from conq_sql.display.text.digest import digest
from conq_sql.tables.results import ResultTables


def as_html(result: ResultTables) -> str:
    return render("notebook.html", result, blocks=digest(result))
