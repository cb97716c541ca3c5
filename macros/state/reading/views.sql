{# The SELECT of the view conq_units, conq_unit_days or conq_sketch. #}
{% macro stage_view(job, rows, stage) -%}
    {%- set served = conq.from_item(conq.served_rows(job, rows)[stage]) -%}
    {%- if stage == "units" -%}
select {{ conq.view_columns(job, stage) | join(", ") }} from {{ served }} as units
    {%- elif stage == "unit_days" -%}
        {%- set given = conq.columns_of("days", conq.unit_day_columns() | select("in", conq.history_columns("unit_days"))) -%}
select {{ conq.select_list(conq.unit_day_columns(), dict(given, kind="'events'")) }}
from {{ served }} as days
    {%- else -%}
        {#- Tallies are stored by bucket and by the day of a second arm, and shown without. -#}
        {%- set merges = {"events": "sum", "low": "min", "high": "max", "tally": "sum", "checksum": "sum"} -%}
        {%- set keys = conq.columns_of("cells", conq.sketch_columns() | reject("in", merges) | reject("eq", "definition")) -%}
        {%- do keys.update({"bucket": "cells.shown_bucket"}) -%}
        {%- set given = dict(keys) -%}
        {%- for name, merge in merges.items() %}{% do given.update({name: merge ~ "(cells." ~ name ~ ")"}) %}{% endfor -%}
select {{ conq.select_list(conq.sketch_columns(), given) }}
from (
    select served.*, case when kind in ('events', 'census') then bucket end as shown_bucket
    from {{ served }} as served
) as cells
group by {{ keys.values() | join(", ") }}
    {%- endif -%}
{%- endmacro %}


{# The names of a view's columns. #}
{% macro view_columns(job, stage) %}
    {% if stage != "units" %}
        {% do return((conq.unit_day_columns() if stage == "unit_days" else conq.sketch_columns()) | list) %}
    {% endif %}
    {% set names = ["experiment", "unit", "variant", "arms", "bucket", "exposed_at_us", "exposed_on"] %}
    {% for dimension in job.unit_dimensions %}{% do names.append("segment_" ~ loop.index) %}{% endfor %}
    {% do return(names + ["assigned_by"]) %}
{% endmacro %}
