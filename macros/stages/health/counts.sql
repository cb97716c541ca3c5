{#
    All that the health checks need of the large tables, by name: each a small SELECT, and its columns by type. The checks read them
    many times, so `packed_health_counts` lets them be kept as one table first.
#}
{% macro health_counts(job, staged, last_day) %}
    {% set arm = ["experiment", "metric", "variant"] %}
    {% set finding = {"text": conq.health_key(), "integer": ["amount", "out_of"]} %}
    {% set parts = {
        "daily_tallies": [conq.daily_tallies(job, staged, last_day), {"text": arm + ["measure"], "integer": ["row_count"], "date": ["event_day"]}],
        "event_buckets": [conq.event_buckets(job, staged), {"text": arm, "integer": ["bucket"] + conq.event_bucket_sums()}],
        "unit_cells": [job.has_units and conq.unit_cells(job, staged, last_day), {
            "text": ["assigned_by", "experiment", "variant"], "integer": ["arms", "bucket", "closing_day", "unit_count", "kept_count"], "date": ["exposed_on"],
        }],
        "active_counts": [job.settings.unit_checks and conq.active_counts(job, staged, last_day), {"text": ["experiment", "metric", "arm"], "integer": ["unit_count"]}],
        "metric_horizons": [staged.horizons and "select * from " ~ conq.from_item(staged.horizons) ~ " as horizons", {"text": ["metric"], "integer": ["last_day"]}],
        "exposure_counts": [job.exposures and conq.exposure_counts(staged.history.exposure_rows if staged.history else conq.counted_exposures(job)), finding],
        "stale_units": [conq.has_enrollment(job) and staged.history.series and conq.stale_units(job, staged), finding],
    } %}
    {% do return(dict(parts.items() | selectattr("1.0") | list)) %}
{% endmacro %}


{# The columns of the table of those counts. Each part puts its own into the first of their type. #}
{% macro packed_columns() %}
    {% set columns = {"part": "text"} %}
    {% for type, count in {"text": 4, "integer": 6, "date": 1}.items() %}
        {% for place in range(count) %}{% do columns.update({type ~ "_" ~ loop.index: type}) %}{% endfor %}
    {% endfor %}
    {% do return(columns) %}
{% endmacro %}


{# By the name of a part's column, that of the packed column which holds it. #}
{% macro packed_names(columns) %}
    {% set names = {} %}
    {% for type, own in columns.items() %}
        {% for name in own %}{% do names.update({name: type ~ "_" ~ loop.index}) %}{% endfor %}
    {% endfor %}
    {% do return(names) %}
{% endmacro %}


{% macro packed_health_counts(job, staged, last_day=none) -%}
    {%- set selects = [] -%}
    {%- for part, (select, columns) in conq.health_counts(job, staged, last_day).items() -%}
        {%- set given = {"part": conq.text_literal(part)} -%}
        {%- for name, packed in conq.packed_names(columns).items() %}{% do given.update({packed: "counted." ~ name}) %}{% endfor -%}
        {%- do selects.append("select " ~ conq.select_list(conq.packed_columns(), given) ~ "\nfrom " ~ conq.from_item(select) ~ " as counted") -%}
    {%- endfor -%}
    {{ conq.union_all(selects) }}
{%- endmacro %}


{# By name, a SELECT of each part of the counts: from their table if it is staged, or else from the large tables. #}
{% macro health_count_selects(job, staged, last_day) %}
    {% set selects = {} %}
    {% for part, (select, columns) in conq.health_counts(job, staged, last_day).items() %}
        {% set unpacked = [] %}
        {% for name, packed in conq.packed_names(columns).items() %}{% do unpacked.append(packed ~ " as " ~ name) %}{% endfor %}
        {% do selects.update({part: select if not staged.health_counts
            else "select " ~ unpacked | join(", ") ~ " from " ~ staged.health_counts ~ " as packed_counts where part = " ~ conq.text_literal(part)}) %}
    {% endfor %}
    {% do return(selects) %}
{% endmacro %}
