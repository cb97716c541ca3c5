"""A digest for each experiment of all that its inference reads, taken from the content of the tables."""

import hashlib
from collections.abc import Collection, Iterator
from functools import cache
from importlib import resources

import numpy as np
import scipy

from conq_sql import __version__
from conq_sql.job.renderer import macro_sources, texts_under
from conq_sql.project.connection import CDF, TIMELINE_CDF, Project
from conq_sql.project.optional_steps import only_slower_if_it_fails
from conq_sql.run.assembly import Assembly
from conq_sql.tables.cdf import known_cdf_columns


def input_digests(project: Project, assembly: Assembly, experiments: Collection[str]) -> dict[str, str]:
    """Empty if the warehouse cannot give them."""
    looks, shared = assembly.looks, (_code_digest(), bool(assembly.as_of))
    with_timeline = [name for name in experiments if looks.has_timeline(name)]
    with only_slower_if_it_fails(
        "conq could not check which experiments have changed, so it computes all of them again"
    ):
        # A finished experiment's as_of moves on every day. Its warnings are among the inputs of `looks`.
        cdf = _checksums(project, CDF, experiments, ignored=("as_of", "warnings", "kept_ratio", "gaps"))
        timeline = _checksums(project, TIMELINE_CDF, with_timeline)
        return {
            name: _digest((shared, looks.inputs_of(name), cdf.get(name), timeline.get(name)))
            for name in experiments
        }
    return {}


def _checksums(
    project: Project, model: str, experiments: Collection[str], ignored: Collection[str] = ()
) -> dict[str, object]:
    """The warehouse works these out, so that the rows of a kept experiment are never fetched."""
    if not experiments:
        return {}
    warehouse, relation = project.warehouse, project.required(model)
    names = [name for name in known_cdf_columns(warehouse.column_names(relation)) if name not in ignored]
    found = warehouse.fetch(
        f"select experiment, count(*) as row_count, sum({warehouse.macros.row_checksum(names)}) as checksum "
        f"from {relation} where experiment in {warehouse.macros.text_list(sorted(experiments))} "
        "group by experiment"
    )
    rows = zip(*found.values(), strict=True)
    return {experiment: (names, int(count), int(checksum)) for experiment, count, checksum in rows}


@cache
def _code_digest() -> str:
    """The version alone would miss the commits between two releases."""
    versions = __version__, np.__version__, scipy.__version__
    return _digest((versions, sorted(_sources())))


def _sources() -> Iterator[str]:
    yield from texts_under(resources.files("conq_sql"), ".py")
    yield from macro_sources().values()


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()
