"""The edits that a user may make to the vars of a `ChangingProject`. Some of them are not valid together."""

from tests.support.history import day

# A metric or the settings cannot do without these, or would lose a rename that the source still needs.
LASTING = {"name", "source", "unit", "time", "value", "variant", "experiment", "per_unit", "lookback_days"}
LASTING |= {"buckets", "replicates", "digits", "renamed_from", "renamed_variants"}


def date(number):
    return str(day(number).date())


def edit_an_experiment(variables, pick, today):
    experiment = pick(list(variables["conq_experiments"].values()))
    load = variables["conq_metrics"][0]
    treatment = experiment.get("renamed_variants", {}).get("treatment", "treatment")
    median, phases = {"metric": load["name"], "quantile": 0.5}, experiment.get("phases", [])
    earlier = [{"start": date(pick([4, 6])), "split": {"control": 1, treatment: pick([1, 9])}}]
    changes = [
        {"end": date(pick(range(4, today)))},
        {"start": date(pick([1, 2, 3]))},
        {"two_arms": "first"},
        {"control": treatment},
        {"split": {"control": 1, treatment: 9}},
        {"planned_days": pick([3, 5, 30])},
        {"timeline": True},
        {"primary": median},
        {"guardrails": [median | {"margin": 5, "by": "device"}]},
        {"accept": [pick(["units_in_two_arms", "sample_ratio_mismatch"])]},
        {"guardrails": [{"metric": load["name"], "statistic": "mean", "margin_abs": pick([5, 500])}]},
        {"phases": earlier},
        {"phases": [*phases, {"start": date(today - 1)}]},
        {"phases": phases or earlier, "two_arms": "follow", "metrics": [load["name"]]},
        {"metrics": [load["name"]]},
        {"window_days": pick([2, 3]), "complete_windows": True},
        {"window_days": 2},
        {"match_by_day": True},
    ]
    experiment |= (change := pick(changes))
    if change.keys() & {"primary", "guardrails"}:
        load.setdefault("better", "lower")
    if "by" in change.get("guardrails", [{}])[0]:
        load["by"] = "device"


def edit_a_metric(variables, pick, _):
    load, total = pick(variables["conq_metrics"][::2]), variables["conq_metrics"][1]
    either = pick([load, total])
    edits = [
        (load, {"thresholds": pick([100, 150])}),
        (load, {"by": pick(["device", "device+os", "days_since_exposure", ["os", "plan"], "device+plan"])}),
        (either, {"by": pick(["device", "days_since_exposure"])}),
        (either, {"stratify_by": pick(["os", "plan"])}),
        (load, {"better": pick(["lower", "higher"]), "value_unit": pick(["ms", "s"])}),
        (load, {"where": "ms > 80"}),
        (total, {"per_unit": pick(["max", "count", "mean"])}),
        (either, {"drop_zeros": True}),
        (either, {"cuped_days": 1}),
        (either, {"weight": "copies"}),
        (either, {"count": "copies"}),
        (either, {"event_id": "id"}),
        (either, {"cap": pick([200, 400])}),
        (either, {"cap_quantile": pick([0.8, 0.9])}),
        (load, {"denominator": "copies"}),
        (load, {"covariate": "user_id"}),
        (
            load,
            {
                "value": None,
                "value_low": "floor(ms / 100) * 100",
                "value_high": "floor(ms / 100) * 100 + 100",
            },
        ),
    ]
    keys, change = pick(edits)
    keys |= change


def add_or_remove_a_metric(variables, pick, today):
    """The new one may take over the stored days of the metric that it was copied from."""
    metrics = variables["conq_metrics"]
    if metrics[2:]:
        del metrics[2:]
    else:
        metrics.append(metrics[0] | {"name": "copy"})
        edit_a_metric(variables, pick, today)


def edit_a_setting(variables, pick, _):
    settings, exposures = variables["conq_settings"], variables.get("conq_exposures", {})
    edits = [
        (settings, {"variance": "bootstrap", "replicates": pick([50, 60])}),
        (settings, {"max_segments": 2}),
        (settings, {"time_zone": pick(["America/New_York", "Asia/Tokyo"])}),
        (settings, {"health_thresholds": {"no_stale_units": {"max_units": 5}}}),
        (settings, {"timeline": True}),
        (exposures, {"by": "plan"}),
        (exposures, {"attributes": pick([["plan"], ["plan", "os"]])}),
    ]
    keys, change = pick(edits)
    keys |= change


def remove_a_key(variables, pick, _):
    owners = [*variables["conq_metrics"], *variables["conq_experiments"].values(), variables["conq_settings"]]
    owners.append(variables.get("conq_exposures", {}))
    keys, name = pick([(keys, name) for keys in owners for name in keys if name not in LASTING])
    del keys[name]
    if name in ("value_low", "value_high"):
        keys |= {"value": "ms", "value_low": None, "value_high": None}


def rename(variables, pick, _):
    """The source keeps its old labels."""
    experiments, total = variables["conq_experiments"], variables["conq_metrics"][1]
    name, kind = pick(list(experiments)), pick(["metric", "arm", "experiment"])
    if kind == "metric":
        total |= {"name": total["name"] + "2", "renamed_from": total["name"]}
    elif kind == "arm" and not experiments[name].keys() & {"control", "split", "phases"}:
        experiments[name]["renamed_variants"] = {"treatment": "new"}
    elif "renamed_from" not in experiments[name]:
        experiments[name + "2"] = experiments.pop(name) | {"renamed_from": name}


def move_the_experiments(variables, *_):
    """Into a registry, or back into the vars."""
    if not variables.pop("conq_experiments_from", None):
        variables["conq_experiments_from"] = {"source": ["raw", "registry"]}


FIRST_EDITS = [*[edit_an_experiment, edit_a_metric] * 5, *[edit_a_setting] * 2, move_the_experiments]
EDITS = [*FIRST_EDITS, *[remove_a_key] * 4, *[rename, add_or_remove_a_metric] * 2]
