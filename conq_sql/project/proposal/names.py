"""What the name of a column or a label tells. Names are matched as `words_of` gives them."""

import re
from collections.abc import Collection

from conq_sql.display.text.vocabulary import time_unit
from conq_sql.job.macros import macros_for
from conq_sql.project.proposal.columns import words_of


def _word(choices: str) -> re.Pattern[str]:
    """Any of some words, anywhere in a name."""
    return re.compile(f"(?:^|_)(?:{'|'.join(choices.split())})(?:_|$)")


def _whole(choices: str, endings: str = "") -> re.Pattern[str]:
    ending = f"(?:_?(?:{'|'.join(endings.split())}))?" if endings else ""
    return re.compile(f"^(?:{'|'.join(choices.split())}){ending}$")


_LABEL_ENDINGS = "id key name label slug"
# The nouns that results use for a unit, and further words for the same kinds.
_NOUNS = {kind: " ".join(nouns) for kind, nouns in macros_for().unit_nouns().items()}
_PEOPLE = f"{_NOUNS['person']} subscriber client anonymous anon distinct person buyer"
_THINGS = (
    f"{_NOUNS['thing']} instance server org organization tenant team company workspace store install cookie"
)

ID = re.compile(r"(?:^|_)(?:ids?|uid|uuid|guid|key|sk|pk|hash)$|(?:user|session|visitor|device|event)id|^id_")
PERSON = re.compile(f"{'|'.join(_PEOPLE.split())}|^uid$")
THING = _word(_THINGS)
SESSION = re.compile("|".join([*_NOUNS["session"].split(), "visit(?!or)"]))
# A unit's name can also come without "id".
BARE_UNIT = _whole(f"{_PEOPLE} {_THINGS} {_NOUNS['session']} unit", "name number")
EVENT_ID = re.compile(
    r"^(?:id|uuid)$|(?:^|_)(?:event|request|message|insert|row|trace|span|view|pageview|load|hit|log|order|"
    r"transaction|exposure|impression|click|bundle_sequence|batch)_?(?:id|uuid|key)$"
)

VARIANT = _word("variant variation arm treatment treated se_property")
MAYBE_VARIANT = _word("group bucket cohort cell condition branch assignment ab version")
EXPERIMENT = re.compile(
    _whole("experiment exp test ab_test abtest split_test flag feature feature_flag", _LABEL_ENDINGS).pattern
    + "|(?:^|_)experiment(?:_id|_key|_name)?$"
)
# Snowplow's structured events have the experiment here, if they have the arm in se_property.
TRACKER_EXPERIMENT = _whole("se_label")
EVENT_NAME = _whole("event_name se_action event_type event action metric_name metric")
EXPOSURE_EVENT = re.compile("experiment|expos|assign|enrol|flag_called|ab_test")

TIME = _word(r"at on time timestamp tstamp ts date datetime day dt epoch since")
EVENT_TIME = _word("derived event occurred exposed exposure assigned enrolled")
# When a row was stored, or when something else happened.
OTHER_TIME = _word(
    "updated modified inserted ingested synced etl dbt fivetran airbyte load_tstamp collector received sent "
    "dvce signup signed registered birth previous first_touch expires deleted valid partition"
)
PARTITION = _whole("collector_tstamp event_date dt ds date day partition_date partition_day")

# Numbers that name or place something, and measure nothing.
CODE = _word(
    "code status version zip postcode year month week weekday hour idx number$ sequence offset width height "
    "(?<!speed_)index lat lon lng latitude longitude port rank position sample_rate sampling_rate weight age "
    "sessionidx ltv lifetime"
)
GENERIC_VALUE = _whole("value metric_value se_value event_value measurement")
MONEY = _word("revenue sales spend gmv profit order_value purchase_value")
_LOWER = _word(
    "latency load loading lcp fcp inp fid cls ttfb tti tbt ttfi render response wait delay lag startup "
    "stalls? rebuffers? buffering errors? crash crashed crashes failed failures? timeouts? bounced? churned? "
    "cost bytes memory cpu rtt elapsed refunds?"
)
_HIGHER = _word(
    "converted conversions? purchased? purchases clicked clicks? success succeeded retained orders "
    "throughput fps engagement engaged watch watched"
)
_OTHER_UNITS = {unit: _word(unit.lower()) for unit in ("bytes", "KB", "MB", "USD", "EUR", "GBP", "cents")}
# More time spent may be good or bad.
_TIME_SPENT = _word("session visit dwell spent play read view")
SEGMENT = _word(
    "device os platform browser network connection country region plan tier locale language channel page "
    "endpoint route category operating_system"
)

_CONTROLS = (
    _word("control ctrl ctl baseline holdout holdback"),
    _whole("off false 0 0_0 a original default old existing current disabled none variant_a group_a"),
)


def better(words: str) -> str | None:
    is_lower, is_higher = bool(_LOWER.search(words)), bool(_HIGHER.search(words) or MONEY.search(words))
    if is_lower != is_higher:
        return "lower" if is_lower else "higher"
    is_a_wait = time_unit(words) in ("ms", "µs", "ns") and not _TIME_SPENT.search(words)
    return "lower" if is_a_wait and not is_higher else None


def value_unit(words: str) -> str | None:
    others = (unit for unit, pattern in _OTHER_UNITS.items() if pattern.search(words))
    return time_unit(words) or next(others, None)


def control_among(labels: Collection[str]) -> str | None:
    """The one label that reads as a control's."""
    if "control" in labels:
        return "control"
    for pattern in _CONTROLS:
        if found := [label for label in labels if pattern.search(words_of(label))]:
            return found[0] if len(found) == 1 else None
    return None


def says_control(label: str) -> bool:
    return bool(_CONTROLS[0].search(words_of(label)))
