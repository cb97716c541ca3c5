{# A sketch of events together with that of the unit-level metrics, up to a last day. #}
{% macro whole_sketch(job, staged, last_day=none) -%}
    {%- set of_events -%}
select {{ conq.sketch_columns() | join(", ") }}
from {{ conq.from_item(staged.event_sketch) }} as event_sketch
where {{ conq.up_to("event_day", last_day) }}
    {%- endset -%}
    {%- set selects = [of_events] -%}
    {%- for scan in job.scans -%}
        {%- for metric in scan.metrics if metric.per_unit -%}
            {%- do selects.append(conq.unit_sketch(job, scan, metric, staged, last_day)) -%}
        {%- endfor -%}
    {%- endfor -%}
    {{ conq.union_all(selects) }}
{%- endmacro %}
