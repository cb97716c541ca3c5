{# The sketch of one metric, straight from a table of events that carry their variant. #}
{% macro sketch(
    relation, unit, variant, value=none, experiment=none, by=none, name=none,
    expression=none, where=none, drop_zeros=false, per_unit=none,
    digits=none, buckets=none, seed=none, hash=none, unit_checks=none, thresholds=none, totals=false,
    time=none, start=none, cuped_days=none, time_zone=none,
    weight=none, count=none, value_low=none, value_high=none, denominator=none, cap=none, cap_quantile=none, event_id=none, covariate=none,
    stratify_by=none, phases=none
) -%}
    {%- if execute -%}
        {%- set metric = {
            "name": name, "unit": unit, "variant": variant, "experiment": experiment, "value": value, "by": by,
            "expression": expression, "where": where, "drop_zeros": drop_zeros, "per_unit": per_unit, "thresholds": thresholds,
            "time": time, "cuped_days": cuped_days, "weight": weight, "count": count, "value_low": value_low, "value_high": value_high,
            "denominator": denominator, "cap": cap, "cap_quantile": cap_quantile, "event_id": event_id, "covariate": covariate,
            "stratify_by": stratify_by,
        } -%}
        {%- set settings = {
            "digits": digits, "buckets": buckets, "seed": seed, "hash": hash, "unit_checks": unit_checks, "time_zone": time_zone,
        } -%}
        {%- set table = conq.replaced(conq.described_table(relation), {"assumes_columns": true}) -%}
        {%- set job = conq.typed_job(conq.resolve_job([metric], [table], experiments={"*": {"start": start, "phases": phases}}, settings=settings)) -%}
        {%- do conq.check_choice("totals", totals, [true, false]) -%}
        {{ conq.whole_query(conq.standalone(conq.replaced(job, {"scans": conq.numeric_scans(job.scans)}), "sketch", totals)) }}
    {%- endif -%}
{%- endmacro %}
