{#
    Where a user may create no table, the warehouse's counts are fetched into a local DuckDB, and the later stages run
    there. Rows travel as texts and numbers, which every driver returns alike.
#}

{# The columns of a stage with their types. An id is text. #}
{% macro stage_columns(job, stage) %}
    {% if stage in ["unit_days", "exposures"] %}
        {% do return(conq.history_columns(stage)) %}
    {% elif stage == "last_whole_days" %}
        {% do return({"metric": "text", "last_day": "integer"}) %}
    {% elif stage == "health_counts" %}
        {% do return(conq.packed_columns(job)) %}
    {% elif stage != "units" %}
        {% do return(conq.history_columns("sketch")) %}
    {% endif %}
    {% set columns = conq.text_columns(["experiment", "unit", "variant", "assigned_by"]) %}
    {% do columns.update({"arms": "integer", "bucket": "integer", "exposed_at_us": "integer", "exposed_on": "date"}) %}
    {% for dimension in job.unit_dimensions %}{% do columns.update({"segment_" ~ loop.index: "text"}) %}{% endfor %}
    {% do columns.update({"second_arm_day": "integer"}) if job.keeps_first_arms %}
    {% do return(dict(columns, **conq.move_types(job))) %}
{% endmacro %}


{#
    Some rows as they travel. DuckDB cannot work out another engine's native hash, so such an id opens with its bucket.
#}
{% macro travelling_rows(job, rows, columns) -%}
    {%- set given = conq.columns_of("leaving", columns) -%}
    {%- for name, sql in given.items() | list -%}
        {%- if columns[name] == "date" -%}
            {%- do given.update({name: conq.day_of_date(sql)}) -%}
        {%- elif name in ["unit", "key_unit"] and job.settings.hash == "native" -%}
            {%- do given.update({name: conq.id_with_bucket(sql, job.settings)}) -%}
        {%- endif -%}
    {%- endfor -%}
select {{ conq.named_columns(given) }}
from {{ conq.from_item(rows) }} as leaving
{%- endmacro %}


{# Those rows with their own types again, on DuckDB. #}
{% macro arrived_rows(rows, columns) -%}
    {%- set given = conq.columns_of("arrived", columns) -%}
    {%- for name, type in columns.items() if type == "date" -%}
        {%- do given.update({name: conq.date_of_day(conq.cast_as(given[name], "integer"))}) -%}
    {%- endfor -%}
select {{ conq.select_list(columns, given) }}
from {{ conq.from_item(rows) }} as arrived
{%- endmacro %}


{#
    The health counts that are made of the exposures' own rows, and `with_units` also those that are made of the units.
#}
{% macro warehouse_health_parts(with_units) %}
    {% do return(["exposure_tallies"]
        + (["unit_cells", "active_counts", "exposures_within_days"] if with_units else [])) %}
{% endmacro %}


{# The name under which a sketch notes its hash. #}
{% macro hash_method_select(settings) -%}
select {{ conq.sketch_settings_sql(settings).hash_method }} as hash_method
{%- endmacro %}
