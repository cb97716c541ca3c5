"""Results written by hand, so that each test chooses exactly what the table says."""

import numpy as np
from scipy.special import ndtr

from conq_sql.result import Result
from conq_sql.tables.columns import concatenate
from conq_sql.tables.effects import typed_effects

GRID = np.arange(20, 100) / 100
HOSTILE = [
    "</script><script>window.injected=1</script>",
    "<img src=x onerror='window.injected=1'>",
    "{{ 7*7 }} {% raw %} <!--",
    'it\'s "quoted" \\ é.x',
    "[bold red]markup[/] :smile:",
]
_ESTIMATES = {"control_value", "treatment_value", "abs_diff", "pct_diff"}
_WITHHOLDS = {
    "missing_arm": lambda name: True,
    "too_few_units": lambda name: name not in _ESTIMATES,
    "too_few_events": lambda name: name not in _ESTIMATES,
    "nonpositive": lambda name: name.startswith("pct_"),
}


def curve(change, *, quantiles=GRID, status="ok", **key):
    """One comparison. The change is in percent, with an interval of 2 either side and a band of 3."""
    quantiles = np.array(quantiles, dtype=float)
    ones = np.ones(len(quantiles))
    change = change * ones
    control = 1000 * quantiles
    p_value = 2 * ndtr(-np.abs(change))
    numbers = {"control_value": control, "treatment_value": control * (1 + change / 100)}
    for end, margin in {"": 0, "_low": -2, "_high": 2}.items():
        numbers[f"abs_diff{end}"] = control * (change + margin) / 100
        numbers[f"pct_diff{end}"] = change + margin
    numbers |= {"pct_diff_se": ones.copy(), "p_value": p_value, "q_value": p_value.copy()}
    for end, margin in {"_low": -3, "_high": 3}.items():
        numbers |= {f"pct_band{end}": change + margin, f"abs_band{end}": control * (change + margin) / 100}
    for arm in ("control", "treatment"):
        numbers |= {
            f"{arm}_low": numbers[f"{arm}_value"] * 0.99,
            f"{arm}_high": numbers[f"{arm}_value"] * 1.01,
        }
        numbers |= {f"{arm}_density": ones / 1000, f"{arm}_cdf_se": ones / 200}
    statuses = np.broadcast_to(status, len(quantiles)).astype(object)
    for kind, withholds in _WITHHOLDS.items():
        for name in filter(withholds, numbers):
            numbers[name][statuses == kind] = np.nan
    # A change of 3, where the band leaves zero, has a whole-curve p-value of 0.05.
    numbers["curve_p_value"] = ones * np.minimum(
        1, np.fmin.reduce(p_value, initial=np.nan) * 0.05 / (2 * ndtr(-3))
    )
    names = {"experiment": "default", "metric": "load_ms", "dimension": "overall", "segment": "overall"}
    names |= {"control": "old", "treatment": "new", **key}
    columns = {
        **{name: np.full(len(quantiles), text, dtype=object) for name, text in names.items()},
        "quantile": quantiles,
        **numbers,
        "control_events": np.full(len(quantiles), 12_000),
        "treatment_events": np.full(len(quantiles), 12_345),
        "status": statuses,
    }
    return typed_effects(columns)


def result_of(*curves, **fields):
    return Result(concatenate(curves), alpha=0.05, method="conq", **fields)


def crossing(**settings):
    """Clearly higher at P20-P78 and clearly lower at P91-P99."""
    return curve(np.select([GRID <= 0.78, GRID >= 0.91], [5, -8], 0), **settings)


def hostile():
    names = dict(zip(("experiment", "metric", "control", "treatment"), HOSTILE, strict=False))
    segments = [curve(5, dimension=HOSTILE[4], segment=text, **names) for text in HOSTILE]
    return result_of(crossing(**names), *segments, notes=[HOSTILE[0]])


def fleet(count=100):
    """Many comparisons, whose evidence grows with their number."""
    return result_of(*(curve(4 * index / count, metric=f"metric_{index}") for index in range(count)))


def awkward():
    """One metric for each way in which numbers are withheld, and one with few levels."""
    return result_of(
        curve(5, metric="thin_tail", status=np.where(GRID > 0.97, "too_few_events", "ok")),
        curve(5, metric="zeros", status=np.where(GRID < 0.3, "nonpositive", "ok")),
        curve(5, metric="three_levels", quantiles=[0.5, 0.9, 0.999]),
        curve(5, metric="three_users", status="too_few_units"),
        curve(5, metric="one_arm", status="missing_arm"),
    )


def by_device(**fields):
    return result_of(
        crossing(),
        curve(6, dimension="device", segment="phone"),
        curve(-9, dimension="device", segment="laptop"),
        curve(0, dimension="device", segment="watch", status="missing_arm"),
        better={"load_ms": "lower"},
        **fields,
    )


def health_row(status, detail):
    key = {"experiment": "default", "metric": "(all)", "variant": "(all)"}
    return {**key, "measure": "sample_ratio_p_value", "amount": 0.0, "status": status, "detail": detail}


def three_by_three():
    """Three metrics, two treatments and two dimensions. Among the 54 segments, one finding is chance."""
    changes = {"load_ms": (-6, 1), "bytes": (0.5, 8), "pages": (-1, 0)}
    curves = []
    for metric, by_arm in changes.items():
        for treatment, change in zip(("small_images", "prefetch"), by_arm, strict=True):
            key = {"metric": metric, "treatment": treatment}
            curves.append(curve(change, **key))
            for dimension, count in {"device": 4, "country": 5}.items():
                for number in range(count):
                    is_chance = (metric, treatment, dimension, number) == ("pages", "prefetch", "country", 2)
                    segment = curve(
                        change + 3.2 * is_chance, dimension=dimension, segment=f"s{number}", **key
                    )
                    curves.append(
                        segment | {"segments_p_value": np.full(80, 0.004 if metric == "pages" else 0.5)}
                    )
    better = {"load_ms": "lower", "bytes": "lower", "pages": "higher"}
    return result_of(*curves, better=better, value_units={"load_ms": "ms"}, per_unit={"pages": "count"})


def twenty_experiments():
    curves = [curve(index - 9.5, experiment=f"experiment_{index:02}") for index in range(20)]
    health = [
        health_row("warn", "The split is uneven.") | {"experiment": "experiment_01"},
        health_row("ok", ""),
    ]
    return result_of(*curves, better={"load_ms": "lower"}, health=health)
