"""The result in a notebook: plain HTML without scripts, so that it survives export and sharing."""

from collections.abc import Iterable

from conq_sql.display.page.templates import render
from conq_sql.display.text.blocks import Block
from conq_sql.display.text.digest import digest
from conq_sql.tables.power import PowerTables
from conq_sql.tables.results import AATables, ResultTables


def as_html(result: ResultTables) -> str:
    return blocks_as_html(digest(result), result)


def blocks_as_html(blocks: Iterable[Block], result: ResultTables | AATables | PowerTables) -> str:
    return render("notebook.html", result, blocks=blocks)
