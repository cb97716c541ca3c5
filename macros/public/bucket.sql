{# A unit's bucket, from 0 to buckets - 1. #}
{% macro bucket(unit, buckets=none, seed=none, hash=none) -%}
    {{ conq.unit_bucket(unit, conq.resolve_settings({"buckets": buckets, "seed": seed, "hash": hash})) }}
{%- endmacro %}
