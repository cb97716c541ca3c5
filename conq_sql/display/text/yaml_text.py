"""Writes a user's text in YAML that is to be pasted."""

import re

from conq_sql.escapes import printable
from conq_sql.job.macros import macros_for


def yaml_text(text: str) -> str:
    """Quoted where YAML would otherwise read something else."""
    return escaped(macros_for().yaml_text(text))


def escaped(text: str) -> str:
    """Within double quotes, YAML reads these escapes back. It allows none of their characters in a file."""
    return re.sub("[\ufeff\ufffe\uffff]", lambda match: f"\\u{ord(match[0]):04x}", printable(text))
