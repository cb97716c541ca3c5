"""Finds a dbt project's profile, and the folder from which its paths hold."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any


def profiles_folder(project: Path, given: str | None) -> Path:
    if named := given or os.environ.get("DBT_PROFILES_DIR"):
        return Path(named).resolve()
    return next(
        (place for place in (project, Path.cwd()) if (place / "profiles.yml").is_file()), Path.home() / ".dbt"
    )


def working_folder(project: Path, profiles: Path) -> Path:
    """dbt-duckdb reads a relative path from the working folder, so go where the database is."""
    paths = _database_paths(profiles)
    is_there = any((project / path).is_file() and not Path(path).is_file() for path in paths)
    return project if is_there else Path.cwd()


def missing_databases(project: Path, profiles: Path) -> set[Path]:
    """The database files that the profiles name, and that do not exist."""
    folder = working_folder(project, profiles)
    return {(folder / path).resolve() for path in _database_paths(profiles) if not (folder / path).exists()}


def _database_paths(profiles: Path) -> list[str]:
    import yaml  # It comes with dbt.

    try:
        return list(_paths(yaml.safe_load((profiles / "profiles.yml").read_text(encoding="utf-8"))))
    except (OSError, yaml.YAMLError):
        return []  # dbt will say what is wrong with it.


def _paths(part: Any) -> Iterator[str]:
    if isinstance(part, dict) and isinstance(part.get("path"), str):
        yield part["path"]
    for inner in part.values() if isinstance(part, dict) else part if isinstance(part, list) else []:
        yield from _paths(inner)
