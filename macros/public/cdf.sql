{# Per arm and occupied bin: the cumulative share of events and its standard error, clustered by bucket. #}
{% macro cdf(sketch, weights=none, buckets=none, replicates=none, seed=none, variance=none) -%}
    {%- set settings = conq.resolve_settings({"buckets": buckets, "replicates": replicates, "seed": seed, "variance": variance}) -%}
    {{ conq.cdf_table(settings, sketch, weights) }}
{%- endmacro %}
