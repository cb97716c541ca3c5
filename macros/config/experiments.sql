{# The keys of one experiment. #}
{% macro experiment_keys() %}
    {% do return([
        "control", "split", "phases", "start", "end", "window_days", "complete_windows", "match_by_day", "two_arms",
        "planned_days", "timeline", "primary", "guardrails", "accept", "metrics", "unit_type", "renamed_from", "renamed_variants",
    ]) %}
{% endmacro %}


{#
    The `experiments`: each named one's options, under every spelling of its name, with those of all the others under "*".
    And those that are `stopped`, each with its `name` and the `fault` in its row of the `registry`. The job has no experiments yet.
#}
{% macro resolve_experiments(job, given, registry) %}
    {% if given is not mapping %}
        {% do conq.refuse("The experiments must be a mapping from each experiment's name to its settings, "
            ~ "as in {checkout: {control: old}}. The settings are: " ~ conq.experiment_keys() | join(", ") ~ ".") %}
    {% endif %}
    {% set specs = {"*": {}} %}
    {% set keys = conq.experiment_keys() %}
    {% for name, spec in given.items() %}
        {% do conq.check_keys(spec or {}, keys, "experiment '" ~ name ~ "'") %}
        {% do specs.update({conq.given_label(name): spec or {}}) %}
    {% endfor %}
    {% set rows = registry.rows if registry else {} %}
    {% set usual = conq.merged([rows.get("*", {"spec": {}}).spec, specs["*"]]) %}
    {% set named = {} %}
    {% set stopped = {} %}
    {% set names = (specs | list + rows | list) | unique(case_sensitive=true) | list %}
    {% for name in names %}
        {% set row = rows.get(name, {"spec": {}, "fault": none}) %}
        {% set own = dict(row.spec, **specs.get(name, {})) %}
        {% set spec = dict(usual, **own) %}
        {% set fault = row.fault or conq.experiment_fault(job, name, spec) or (name != "*" and conq.idle_key_fault(own, [spec])) %}
        {% set is_renamed = spec.get("renamed_from") is not none or spec.get("renamed_variants") is not none %}
        {% set fault = fault or (is_renamed and conq.renames_fault(job, name, spec, names)) %}
        {% do conq.refuse(fault) if fault and (name == "*" or not (row.spec or row.fault)) %}
        {% do stopped.update({name: {"name": name, "fault": fault}}) if fault else named.update({name: conq.resolve_experiment(job, name, spec, name in specs)}) %}
    {% endfor %}
    {% do conq.refuse_any(conq.idle_key_fault(specs["*"], specs.values() | list)) if not registry %}
    {% set found = {"experiments": {}, "stopped": {}} %}
    {% for spelling, name in conq.by_spelling(named | list + stopped | list).items() %}
        {% do found.stopped.update({spelling: stopped[name]}) if name in stopped else found.experiments.update({spelling: named[name]}) %}
    {% endfor %}
    {% do return(found) %}
{% endmacro %}


{# One experiment's options, from keys that have no fault. One that only a registry names is not `is_expected` in the data yet. #}
{% macro resolve_experiment(job, name, spec, is_expected=true) %}
    {% set first_day = conq.day_of_text(spec.start) if "start" in spec else none %}
    {% do return({
        "name": name,
        "is_expected": is_expected,
        "control": conq.given_label(spec.control) if spec.get("control") is not none else job.settings.control,
        "split": conq.split_shares(spec.split) if "split" in spec else none,
        "phases": conq.resolve_phases(spec.phases) if "phases" in spec else none,
        "first_day": first_day if first_day and first_day > 0 else none,
        "last_day": conq.day_of_text(spec.get("end")),
        "window_us": (spec.window_days * conq.day_us()) | round | int if spec.get("window_days") else none,
        "complete_windows": true if spec.get("complete_windows") and spec.get("window_days") else none,
        "match_by_day": true if spec.get("match_by_day") else none,
        "two_arms": "first" if spec.get("two_arms") == "first" else "drop",
        "follows": true if spec.get("two_arms") == "follow" else none,
        "planned_days": spec.planned_days | int if spec.get("planned_days") else none,
        "timeline": true if conq.wants_timeline(job, spec) else none,
        "declines_timeline": true if spec.get("planned_days") and spec.get("timeline") is false else none,
        "rules": conq.decision_rules(spec, conq.chosen_metrics(job, spec), name) if "primary" in spec or "guardrails" in spec else none,
        "guarded_dimensions": conq.guarded_dimensions(spec, conq.chosen_metrics(job, spec)) if "guardrails" in spec else none,
        "accept": conq.as_list(spec.get("accept")),
        "metrics": none if spec.get("metrics") is none else conq.given_labels(spec.metrics),
        "unit_type": conq.unit_type_of(spec) if "unit_type" in spec else none,
        "renamed_from": none if spec.get("renamed_from") is none else conq.given_label(spec.renamed_from),
        "renamed_variants": conq.variant_renames(spec.renamed_variants) if spec.get("renamed_variants") else none,
    }) %}
{% endmacro %}


{# Each arm's share of 1, by its label, without the arms that get none; none for no split. #}
{% macro split_shares(split) %}
    {% set shares = {} %}
    {% for variant, share in (split or {}).items() if share %}
        {% do shares.update({conq.given_label(variant): share / split.values() | sum}) %}
    {% endfor %}
    {% do return(shares or none) %}
{% endmacro %}


{% macro wants_timeline(job, spec) %}
    {% do return(spec.get("planned_days") or (job.settings.timeline if spec.get("timeline") is none else spec.timeline)) %}
{% endmacro %}


{# The metrics that an experiment's keys leave it. #}
{% macro chosen_metrics(job, spec) %}
    {% set listed = job.metrics if spec.get("metrics") is none else job.metrics | selectattr("name", "in", conq.given_labels(spec.metrics)) %}
    {% do return((listed if spec.get("unit_type") is none else listed | selectattr("unit_type", "eq", conq.unit_type_of(spec))) | list) %}
{% endmacro %}


{# A copy of a job in which no experiment with a plan counts a day that has not ended. #}
{% macro with_ended_days(job, today) %}
    {% set experiments = {} %}
    {% for name, experiment in job.experiments.items() %}
        {% set last_day = [experiment.last_day or today, today - 1] | min if experiment.planned_days else experiment.last_day %}
        {% do experiments.update({name: dict(experiment, last_day=last_day)}) %}
    {% endfor %}
    {% do return(conq.replaced(job, {"experiments": experiments})) %}
{% endmacro %}
