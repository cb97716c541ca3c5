"""Opens a project's tables through dbt, and leaves the project's folder as it was."""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from conq_sql.errors import ConqError, is_interruption
from conq_sql.job.macros import Config, macros_for
from conq_sql.job.survey_macros import SurveyMacros
from conq_sql.progress import Progress
from conq_sql.project.dbt_warehouse import DbtWarehouse
from conq_sql.project.profiles import missing_databases, profiles_folder
from conq_sql.project.proposal.block import Block, vars_block
from conq_sql.project.proposal.proposal import propose
from conq_sql.project.proposal.survey import Survey
from conq_sql.project.session import in_operation, project_folder
from conq_sql.temporary import temporary_folder

_OPERATION = {"run_survey_step": "conq_survey_step"}
# The size of a DuckDB file that has only its headers.
_EMPTY_DATABASE_BYTES = 12_288


def proposed_vars(events: str, exposures: str | None, place: Mapping[str, str], progress: Progress) -> Block:
    """`events` and `exposures` name models or sources, and `place` has dbt's own flags."""
    project = project_folder(place.get("project_dir"))
    missing = missing_databases(project, profiles_folder(project, place.get("profiles_dir")))
    created: list[Path] = []

    def work(adapter: Any, macros: Any, graph: Config, project_name: str, database_file: str | None) -> Block:
        created.extend({Path(database_file).resolve()} & missing if database_file else ())
        progress("Looking at the tables", 0, 0)
        warehouse, survey_macros = DbtWarehouse(adapter, macros), SurveyMacros(macros.__getitem__)

        def survey(name: str, flag: str) -> Survey:
            spec = _spec(name, flag, graph, project_name)
            return Survey(warehouse, survey_macros, spec, _built_table(survey_macros, spec, flag))

        of_events = survey(events, "--events")
        of_exposures = None if exposures is None else survey(exposures, "--exposures")
        return vars_block(propose(of_events, of_exposures))

    progress("Opening the dbt project", 0, 0)
    with _folders_for_dbt(project) as folders:
        try:
            return in_operation(_OPERATION, work, **{**place, **folders})
        finally:
            # DuckDB makes its file on connecting, even if nothing is ever written to it.
            for database in created:
                with suppress(OSError):
                    if database.stat().st_size <= _EMPTY_DATABASE_BYTES:
                        database.unlink()


@contextmanager
def _folders_for_dbt(project: Path) -> Iterator[dict[str, str]]:
    """The flags that keep dbt from writing to the project's target/ and logs/."""
    with temporary_folder() as folder:
        # With this, dbt need not parse a large project again.
        with suppress(OSError):
            shutil.copy(project / "target" / "partial_parse.msgpack", folder)
        yield {"target-path": str(folder), "log-path": str(folder)}


def _spec(name: str, flag: str, graph: Config, project_name: str) -> Config:
    """The `model` or `source` key for a name."""
    known: dict[str, Config] = {}
    for source in graph["sources"].values():
        known[f"{source['source_name']}.{source['name']}"] = {
            "source": [source["source_name"], source["name"]]
        }
    for node in graph["nodes"].values():
        package, model = node["package_name"], node["name"]
        if node["resource_type"] in ("model", "seed", "snapshot") and package != "conq":
            if package == project_name:
                known[model] = {"model": model}
            else:
                known.setdefault(f"{package}.{model}", {"model": [package, model]})
    matches = [name] if name in known else sorted(full for full in known if full.endswith(f".{name}"))
    if len(matches) == 1:
        return known[matches[0]]
    if matches:
        raise ConqError(f"{flag} {name!r} could be {' or '.join(matches)}. Give one of those names.")
    advice = macros_for().suggestion(name, sorted(known)) if known else "Add one for your table first."
    raise ConqError(f"{flag} {name!r} is no model or source of the project. {advice}")


def _built_table(macros: SurveyMacros, spec: Config, flag: str) -> Config:
    table = macros.table(spec, flag)
    if not table["types"]:
        try:
            table = macros.described_by_query(table)
        except Exception as error:  # Each adapter has its own for a missing table.
            if is_interruption(error):
                raise
    if table["types"]:
        return table
    if "source" in spec:
        raise ConqError(
            f"The {table['label']} is {table['relation']}, and there is no such table that this target can "
            "read. Check the source's database, schema and identifier."
        )
    raise ConqError(
        f"The model {table['label']} is not built: there is no table {table['relation']}. "
        f"Run dbt build --select +{table['label'].split('.')[-1]} first, with the same target."
    )
