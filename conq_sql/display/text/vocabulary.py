"""The words for a direction of change, which depend on what the metric says is better."""

import re
from typing import Literal, NamedTuple

Tone = Literal["worse", "better", "higher", "lower", "mixed", "none", "unknown", "doubt"]
# What a unit is called where the configuration does not say that it is a user, a device or a host.
UNIT = "unit"


class Direction(NamedTuple):
    word: str
    tone: Tone


_TIME_UNITS = {
    "ms": "ms|msec|millis|milliseconds|lcp|fcp|inp|fid|ttfb|tti|tbt",
    "µs": "µs|micros|microseconds|usec|[a-z]*(?:time|duration|latency) us$",
    "ns": "ns|nanos|nanoseconds",
    "s": "secs?|seconds|[a-z]*(?:time|duration|latency) s$",
    "min": "mins|minutes",
}
_DURATION = re.compile(r"\b(latency|time|duration|load|delay|wait|elapsed|rtt|runtime|loadtime)\b")
_OTHER_QUANTITY = re.compile(r"\b(bytes|kb|mb|size|count|errors?|failures?|rate|cost|cpu|memory|per)\b")

_STATUS_WORDS = {
    "invalid_cdf": "a damaged CDF table",
    "missing_arm": "an arm has no events",
    "too_few_units": "too few units",
    "few_units": "only a few units",
    "too_few_events": "too few events",
    "few_events": "few or no occurrences",
    "heavy_units": "a few units dominate",
    "nonpositive": "no percentage, as the control may be zero or below",
    "too_large": "values too large to add up",
    "no_denominator": "the denominators add up to zero",
    "open_bucket": "in the open last bucket",
    "tied": "repeated values",
}


def _words(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_\d]+", " ", name).lower()


def time_unit(name: str) -> str | None:
    """The unit of time that a name tells, such as "ms" for load_millis."""
    words = _words(name)
    return next((unit for unit, signs in _TIME_UNITS.items() if re.search(rf"\b(?:{signs})\b", words)), None)


def is_duration(metric: str) -> bool:
    """From its name, with any unit after it."""
    words = _words(metric)
    return bool(time_unit(metric) or _DURATION.search(words)) and not _OTHER_QUANTITY.search(words)


def directions(better: str | None, *, is_time: bool) -> dict[int, Direction]:
    """How to call a rise (1) and a fall (-1) of the metric."""
    if better == "higher":
        return {1: Direction("better", "better"), -1: Direction("worse", "worse")}
    if better == "lower":
        up, down = ("slower", "faster") if is_time else ("worse", "better")
        return {1: Direction(up, "worse"), -1: Direction(down, "better")}
    return {1: Direction("higher", "higher"), -1: Direction("lower", "lower")}


def status_words(status: str, noun: str = UNIT) -> str:
    """A status in a few words, to stand inside a sentence."""
    return with_noun(_STATUS_WORDS.get(status, status.replace("_", " ")), noun)


def with_noun(text: str, noun: str) -> str:
    """conq's own words, with "users" or "hosts" for "units". What is quoted or to be pasted stays."""
    return re.sub(
        r"`[^`]*`|(?<!\w)'[^']*'|\b([Uu])nit(?=s?\b)",
        lambda found: {"u": noun, "U": noun.capitalize(), None: found[0]}[found[1]],
        text,
    )


def percentile_gloss(quantile: float, *, is_time: bool) -> str:
    """What a percentile stands for, as in "the slowest 10%"."""
    if quantile == 0.5:
        return "the median"
    low, high = ("fastest", "slowest") if is_time else ("lowest", "highest")
    return f"the {high if quantile > 0.5 else low} {min(quantile, round(1 - quantile, 12)) * 100:.10g}%"
