"""Writes a proposal as YAML with comments, in which every name and label stays text."""

import json
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

from conq_sql.display.text.yaml_text import escaped, yaml_text
from conq_sql.project.proposal.choice import PLACEHOLDER, Keys, Value
from conq_sql.project.proposal.proposal import Proposal

_WIDTH = 100


@dataclass(frozen=True)
class Block:
    text: str
    # The keys that have the placeholder.
    open_keys: list[str]

    def what_is_open(self) -> str:
        keys = " and the ".join(self.open_keys)
        return f"conq cannot tell the {keys}. Replace each {PLACEHOLDER}; the comments name the candidates."


def vars_block(proposal: Proposal) -> Block:
    lines = _comment(f"Proposed by conq init from {proposal.basis}.", "")
    lines += ["# If dbt_project.yml already has vars, add these keys to them.", "vars:"]
    if proposal.exposures:
        lines += ["  conq_exposures:", *_entries(proposal.exposures, "    "), ""]
    lines.append("  conq_metrics:")
    # A comment is given once, where its key first has that value.
    said: set[str] = set()
    if proposal.exposures and not proposal.exposures["unit"].is_open:
        said.add(proposal.exposures["unit"].comment)
    for keys in proposal.metrics:
        first, *rest = _entries(keys, "      ", said)
        lines += [f"    - {first.lstrip()}", *rest]
        said |= {keys[key].comment for key in ("unit", "variant", "time", "partition", "by") if key in keys}
    if proposal.experiments:
        lines += ["", "  conq_experiments:", *_experiments(proposal)]
    for note in proposal.notes:
        lines += ["", *_comment(note, "  ")]
    groups = [proposal.exposures, *proposal.metrics, *proposal.experiments.values()]
    open_keys = dict.fromkeys(key for keys in groups for key, choice in keys.items() if choice.is_open)
    return Block("\n".join(lines), list(open_keys))


def _experiments(proposal: Proposal) -> Iterator[str]:
    metric = _yaml(proposal.metrics[0]["name"].value)
    statistic = "statistic: mean" if "per_unit" in proposal.metrics[0] else "quantile: 0.9"
    for place, (name, keys) in enumerate(proposal.experiments.items()):
        if all(choice.is_optional for choice in keys.values()):
            # An experiment without any key would be null, so its name is a comment too.
            for key, choice in keys.items():
                yield from _comment(choice.comment, "    ")
                yield f"    # {_yaml(name)}: {{{key}: {_yaml(choice.value)}}}"
            continue
        yield f"    {_yaml(name)}:"
        yield from _entries(keys, "      ")
        if not place:
            yield "      # For a verdict that may be read every day, fix a plan beforehand. conq power helps."
            yield "      # planned_days: 14"
            yield f"      # primary: {{metric: {metric}, {statistic}}}"


def _entries(keys: Keys, indent: str, said: set[str] | None = None) -> Iterator[str]:
    for key, choice in keys.items():
        line = f"{indent}{'# ' if choice.is_optional else ''}{key}: {_yaml(choice.value)}"
        comment = "" if choice.comment in (said or ()) else choice.comment
        beside = f"{line}  # {escaped(comment)}" if comment else line
        yield from [beside] if len(beside) <= _WIDTH else [*_comment(comment, indent), line]


def _comment(text: str, indent: str) -> list[str]:
    opening = f"{indent}# "
    return textwrap.wrap(
        escaped(text), _WIDTH, initial_indent=opening, subsequent_indent=opening, break_long_words=False
    )


def _yaml(value: Value | int) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_yaml, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{_yaml(key)}: {number}' for key, number in value.items())}}}"
    return yaml_text(value) if isinstance(value, str) else json.dumps(value)
