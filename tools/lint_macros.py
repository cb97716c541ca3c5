"""Checks that macros call only downwards, read only keys that the job has, and mean the same in any dbt.

It also runs the check that an engine is named only in its own file.
"""

import dataclasses
import re
import sys

from jinja2 import nodes

from conq_sql.job import types
from conq_sql.job.renderer import ENVIRONMENT, MACROS_DIR
from tools.lint_engines import engines_in, named_in_macros, named_in_python, python_sources
from tools.lint_jinja import CHANGES, unportable

# A macro may call those of its own folder, and of the folders after it.
LAYERS = (
    *("public", "dbt", "state", "stages/explain"),
    *("stages/pipeline", "stages/aa", "stages/health", "stages/cdf", "stages/sketch", "stages/units"),
    *("stages/events", "config", "sql", "dialect", "core"),
)
# A variable of one of these names holds that part of the job.
RECORDS = {
    "job": types.Job,
    "settings": types.Settings,
    "exposures": types.Exposures,
    "scan": types.Scan,
    "metric": types.Metric,
    "dimension": types.Dimension,
    "staged": types.Staged,
}
# What dbt has and conq's own renderer lacks. Only the folders "public" and "dbt" may use it.
DBT_ONLY = {"config", "flags", "graph", "log", "ref", "run_query", "source", "statement", "this", "var"}


def problems(sources):
    """`sources` has the text of each file, by its path under macros/ or as "models/NAME"."""
    trees = {path: ENVIRONMENT.parse(_as_macros(text)) for path, text in sources.items()}
    homes = {macro.name: _layer(path) for path, tree in trees.items() for macro in tree.find_all(nodes.Macro)}
    engines = engines_in(sources)
    for path, tree in trees.items():
        if _layer(path) is None:
            yield f"{path}: its folder is not among the layers in tools/lint_macros.py."
            continue
        layer = _layer(path)
        for line, problem in [
            *_wrong_calls(tree, layer, homes),
            *_wrong_keys(tree, layer),
            *unportable(tree),
            *named_in_macros(path, tree, engines),
        ]:
            yield f"{path}:{line}: {problem}"


def _as_macros(text):
    """Jinja does not know dbt's own kinds of block."""
    text = re.sub(r"{% materialization (\w+).*?%}", r"{% macro materialization_\1() %}", text)
    return re.sub(
        r"{% end(test|materialization) ", "{% endmacro ", text.replace("{% test ", "{% macro test_")
    )


def _layer(path):
    if path.startswith("models/"):
        return "dbt"
    return next((layer for layer in LAYERS if path.startswith(f"{layer}/")), None)


def _wrong_calls(tree, layer, homes):
    for node in tree.find_all(nodes.Getattr):
        if isinstance(node.node, nodes.Name) and node.node.name == "conq":
            if not homes.get(node.attr):
                yield node.lineno, f"there is no macro {node.attr}."
            elif LAYERS.index(homes[node.attr]) < LAYERS.index(layer):
                yield (
                    node.lineno,
                    f"{layer} may not call {node.attr}, which is above it in {homes[node.attr]}.",
                )
    names = list(tree.find_all(nodes.Name))
    own = {node.name for node in names if node.ctx != "load"}
    for node in names:
        if node.name in DBT_ONLY - own and layer not in ("public", "dbt"):
            yield node.lineno, f"only dbt has {node.name}."


def _wrong_keys(tree, layer):
    for node in tree.find_all(nodes.Getattr):
        record = _record(node.node)
        if record and node.attr not in {field.name for field in dataclasses.fields(record)}:
            # config/ builds the records, and the stages are noted as they are built.
            is_built_here = layer == "config" or record is types.Staged
            if not (is_built_here and node.attr in CHANGES):
                yield node.lineno, f"a {record.__name__} has no key {node.attr}."
        elif node.attr in CHANGES and isinstance(node.node, nodes.Getattr) and _record(node.node.node):
            yield node.lineno, f"{node.attr} would change the job. Make a copy with conq.replaced."


def _record(node):
    if isinstance(node, nodes.Name):
        return RECORDS.get(node.name)
    return RECORDS.get(node.attr) if isinstance(node, nodes.Getattr) and _record(node.node) else None


def package_sources():
    models = MACROS_DIR.parent / "models"
    files = {path.relative_to(MACROS_DIR).as_posix(): path for path in MACROS_DIR.rglob("*.sql")}
    files |= {f"models/{path.name}": path for path in models.rglob("*.sql")}
    return {name: path.read_text(encoding="utf-8") for name, path in sorted(files.items())}


if __name__ == "__main__":
    macros = package_sources()
    found = [*problems(macros), *named_in_python(python_sources(), engines_in(macros))]
    sys.exit("\n".join(found) or None)
