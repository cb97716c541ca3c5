"""Runs some work on a dbt project's connection, through whichever dbt and adapter are installed."""

import inspect
import os
import re
from collections.abc import Callable, Mapping
from contextlib import chdir
from importlib.metadata import distributions
from pathlib import Path
from typing import Any, TypeVar

from conq_sql.errors import ConqError, is_interruption
from conq_sql.project.connection import Project
from conq_sql.project.dbt_warehouse import handed_over
from conq_sql.project.profiles import profiles_folder, working_folder

T = TypeVar("T")
# The macro that calls back, and the argument in which it looks for the function. The second is that of the
# dbt package 0.1.0, which a project may still have.
_OPERATIONS = {"run_python_step": "conq_python_step", "lend_context": "conq_borrower"}
_NEEDS_DBT_1 = (
    "--project-dir needs dbt-core 1 in the same environment as conq-sql, but it is not installed there. "
    "With dbt 2 or dbt Cloud, give the database instead: --url URL --schema SCHEMA, or the URL in "
    "CONQ_DATABASE_URL."
)


def in_project(
    work: Callable[[Project], T],
    project_dir: str | None = None,
    profiles_dir: str | None = None,
    **flags: str,
) -> T:
    """`flags` are dbt's own: profile, target and vars."""
    return in_operation(
        _OPERATIONS, lambda **context: work(handed_over(**context)), project_dir, profiles_dir, **flags
    )


def in_operation(
    operations: Mapping[str, str],
    work: Callable[..., T],
    project_dir: str | None = None,
    profiles_dir: str | None = None,
    **flags: str,
) -> T:
    """Runs the first of some macros that the project has, which calls `work` with what it hands over."""
    os.environ["DO_NOT_TRACK"] = "1"
    runner = _dbt_runner()
    project = project_folder(project_dir)
    if not (project / "dbt_project.yml").is_file():
        raise ConqError(
            f"There is no dbt_project.yml in {project}. Give the project's folder as --project-dir."
        )
    profiles = profiles_folder(project, profiles_dir)
    arguments = ["--log-level", "none", "--log-level-file", "info"]
    for name, value in {"project-dir": project, "profiles-dir": profiles, **flags}.items():
        arguments += [f"--{name}", str(value)]

    done: list[T] = []
    failed: list[BaseException] = []

    def step(**context: Any) -> None:
        try:
            done.append(work(**context))
        except BaseException as error:  # dbt would log it and carry on.
            failed.append(error)

    def listener(event: Any) -> None:
        if event.info.name.startswith("RunningOperation"):
            failed.append(ConqError(_failure(event.info.msg)))

    with chdir(working_folder(project, profiles)):
        parsed = runner().invoke(["parse", *arguments], write_json=False)
        if not parsed.success:
            raise _as_users_error(parsed.exception)
        manifest: Any = parsed.result
        operation = _operation(manifest, operations)
        # dbt passes no bare function on to a macro, hence the list.
        outcome = runner(manifest, callbacks=[listener]).invoke(
            ["run-operation", f"conq.{operation}", *arguments],
            write_json=False,
            **{operations[operation]: [step]},
        )
    if not done:
        raise _as_users_error(failed[0] if failed else outcome.exception)
    return done[0]


def project_folder(given: str | None) -> Path:
    return Path(given or os.environ.get("DBT_PROJECT_DIR", ".")).resolve()


def _dbt_runner() -> Any:
    """dbt 2 is a binary, with no runner or with one that cannot call back into Python."""
    try:
        from dbt.cli.main import dbtRunner
    except ImportError as error:
        raise ConqError(_NEEDS_DBT_1) from error
    if "callbacks" not in inspect.signature(dbtRunner).parameters or _is_dbt_2():
        raise ConqError(_NEEDS_DBT_1)
    return dbtRunner


def _is_dbt_2() -> bool:
    return any(int(found.version.split(".")[0]) >= 2 for found in distributions(name="dbt-core"))


def _operation(manifest: Any, operations: Mapping[str, str]) -> str:
    for name in operations:
        if f"macro.conq.{name}" in manifest.macros:
            return name
    if any(name.startswith("macro.conq.") for name in manifest.macros):
        raise ConqError("The project's conq package is too old for this. Upgrade it, and run dbt deps.")
    raise ConqError("The project does not have the conq package. Add it to packages.yml, and run dbt deps.")


def _as_users_error(error: BaseException | None) -> BaseException:
    if error is None:
        return ConqError("dbt failed; see its log.")
    if is_interruption(error):
        return KeyboardInterrupt()
    from_dbt = type(error).__module__.startswith("dbt")
    return ConqError(_failure(str(error))) if from_dbt else error


def _failure(message: str) -> str:
    own = re.search(r"conq: (.*)", message)
    return own[1] if own else f"dbt failed: {message.strip()}"
