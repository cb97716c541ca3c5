"""Runs some work on a dbt project's connection, through whichever dbt and adapter are installed."""

import os
import re
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path
from typing import Any, TypeVar

from conq_sql.errors import ConqError, is_interruption
from conq_sql.job.macros import Macros
from conq_sql.project.connection import Project
from conq_sql.project.profiles import profiles_folder, working_folder

T = TypeVar("T")
# The macro that calls back, and the argument in which it looks for the function. The second is that of the
# dbt package 0.1.0, which a project may still have.
_OPERATIONS = {"run_python_step": "conq_python_step", "lend_context": "conq_borrower"}


def in_project(
    work: Callable[[Project], T],
    project_dir: str | None = None,
    profiles_dir: str | None = None,
    **flags: str,
) -> T:
    """`flags` are dbt's own: profile, target and vars."""
    os.environ["DO_NOT_TRACK"] = "1"
    try:
        from dbt.cli.main import dbtRunner
    except ImportError as error:
        raise ConqError("This needs dbt. Install conq-sql in the environment that runs your dbt.") from error
    project = Path(project_dir or os.environ.get("DBT_PROJECT_DIR", ".")).resolve()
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

    def step(adapter: Any, macros: Any, **context: Any) -> None:
        try:
            done.append(work(Project(adapter, Macros(adapter.type(), macros.__getitem__), **context)))
        except BaseException as error:  # dbt would log it and carry on.
            failed.append(error)

    def listener(event: Any) -> None:
        if event.info.name.startswith("RunningOperation"):
            failed.append(ConqError(_failure(event.info.msg)))

    with chdir(working_folder(project, profiles)):
        parsed = dbtRunner().invoke(["parse", *arguments], write_json=False)
        if not parsed.success:
            raise _as_users_error(parsed.exception)
        manifest: Any = parsed.result
        operation = _operation(manifest)
        # dbt passes no bare function on to a macro, hence the list.
        outcome = dbtRunner(manifest, callbacks=[listener]).invoke(
            ["run-operation", f"conq.{operation}", *arguments],
            write_json=False,
            **{_OPERATIONS[operation]: [step]},
        )
    if not done:
        raise _as_users_error(failed[0] if failed else outcome.exception)
    return done[0]


def _operation(manifest: Any) -> str:
    for name in _OPERATIONS:
        if f"macro.conq.{name}" in manifest.macros:
            return name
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
