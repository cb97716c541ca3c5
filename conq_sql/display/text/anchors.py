"""Where something is in the report. It is made of names, so that a link holds in later reports too."""

from urllib.parse import quote

from conq_sql.display.text.comparison import Comparison


def anchor(experiment: str, **names: str) -> str:
    """As in "experiment=preload&metric=load_ms&arm=early"."""
    parts = {"experiment": experiment, **names}
    return "&".join(f"{key}={quote(name, safe='', errors='backslashreplace')}" for key, name in parts.items())


def comparison_anchor(each: Comparison, **more: str) -> str:
    segment = {} if each.is_overall else {"by": each.dimension, "segment": each.segment}
    return anchor(each.experiment, metric=each.metric, arm=each.treatment, **segment, **more)
