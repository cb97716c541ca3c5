{# Per arm and occupied bin: the cumulative share of events and its standard error, clustered by bucket. #}
{% macro cdf(sketch, weights=none, buckets=none, replicates=none, seed=none, variance=none, thresholds=none, totals=false) -%}
    {%- set settings = conq.resolve_settings({"buckets": buckets, "replicates": replicates, "seed": seed, "variance": variance}) -%}
    {%- do conq.check_choice("totals", totals, [true, false]) -%}
    {{ conq.cdf_table(settings, sketch, weights, conq.threshold_columns({0: conq.threshold_list(thresholds, "conq.cdf")}, 0), totals) }}
{%- endmacro %}
