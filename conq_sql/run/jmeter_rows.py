"""Chooses which of JMeter's rows count, so that a request is never pooled with its parts or its totals."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace

from conq_sql.engines.base import Engine
from conq_sql.errors import ConqError
from conq_sql.files.jmeter import KIND_COLUMN, tells_transactions, with_kinds
from conq_sql.files.sql_text import identifier, literals
from conq_sql.run.file_columns import TypedTable

_KIND = identifier(KIND_COLUMN)
_CHOSEN_KINDS = {
    "requests": ("request", "doubtful", "lone_transaction"),
    "transactions": ("transaction", "lone_transaction"),
    "sub_results": ("sub_result",),
    "all": ("request", "doubtful", "lone_transaction", "transaction", "sub_result"),
}
_NOUNS = {
    "request": "request(s)",
    "doubtful": "request(s)",
    "sub_result": "sub-result(s)",
    "transaction": "transaction total(s)",
    "lone_transaction": "transaction total(s)",
}
_AMONG_REQUESTS = {
    "lone_transaction": "of JMeter's transaction totals count as requests, as their own requests were not "
    "saved. To save those, run JMeter with -Jjmeter.save.saveservice.subresults=true.",
    "doubtful": "of JMeter's rows have a label like a sub-result's, as in 'home-0', but follow no such "
    "request, so they count as requests. If the file was sorted or filtered, give it as JMeter wrote it.",
}
_NO_MESSAGES = (
    "These JMeter results have no responseMessage column, so conq cannot recognize transaction totals, and "
    "they count as requests."
)


def with_chosen_rows(
    engine: Engine,
    typed: TypedTable,
    fields: Collection[str],
    choice: str | None,
    filters: Iterable[str | None],
) -> TypedTable:
    """Without a `choice` the requests count, except for a metric whose filter keeps only other rows."""
    rows = engine.stage("jmeter_rows", with_kinds(str(typed.table.relation), fields))
    is_chosen = f"{_KIND} in ({literals(_CHOSEN_KINDS[choice or 'requests'])})"

    def count(condition: str) -> Counter[str]:
        found = engine.fetch(
            f"select {_KIND} as kind, count(*) as n from {rows} where {condition} group by 1"
        )
        return Counter(dict(zip(found["kind"], map(int, found["n"]), strict=True)))

    sql = {text or "": typed.rewritten.get(text, text) if text else "true" for text in filters}
    of_others = [
        text
        for text in sql
        if text and not choice and not count(f"{sql[text]} and {is_chosen}") and count(sql[text])
    ]
    is_kept = " or ".join([is_chosen, *(sql[text] for text in of_others)])
    kept = count(is_kept)
    left_out = count("true") - kept
    if choice and left_out and not kept:
        raise ConqError(
            f"jmeter_rows is {choice!r}, but JMeter wrote only {_words(left_out)}. Remove jmeter_rows."
        )

    notes = [
        f"The filter {text} matches none of JMeter's requests, so conq counts the sub-results or "
        "transaction totals that it matches."
        for text in of_others
    ]
    if left_out:
        notes.append(
            f"Of JMeter's rows, conq kept {_words(kept)}, and left out {_words(left_out)}. A request "
            "includes its sub-results (redirects and embedded resources), and a transaction includes its "
            "requests; --jmeter-rows chooses which count."
        )
    if choice in (None, "requests"):
        notes += [f"{kept[kind]:,} {words}" for kind, words in _AMONG_REQUESTS.items() if kept[kind]]
        notes += [] if tells_transactions(fields) else [_NO_MESSAGES]
    narrowed = {text: f"({sql[text]} and {is_chosen})" for text in sql if of_others and text not in of_others}
    table = replace(typed.table, relation=f"(select * from {rows} where {is_kept})")
    return replace(typed, table=table, rewritten={**typed.rewritten, **narrowed}, notes=notes)


def _words(counts: Counter[str]) -> str:
    by_noun: Counter[str] = Counter()
    for kind, noun in _NOUNS.items():
        by_noun[noun] += counts[kind]
    return " and ".join(f"{count:,} {noun}" for noun, count in by_noun.items() if count)
