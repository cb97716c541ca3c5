{# The weights of the balanced bootstrap: a row per replicate and bucket. #}
{% macro balanced_weights(buckets=none, replicates=none, seed=none) -%}
    {{ conq.weights_table(conq.resolve_settings({"buckets": buckets, "replicates": replicates, "seed": seed})) }}
{%- endmacro %}
