{# A sketch of events together with that of the unit-level metrics, up to a last day. #}
{% macro whole_sketch(job, staged, last_day=none) -%}
    {%- set of_events -%}
select {{ conq.history_columns("sketch") | join(", ") }}
from {{ conq.from_item(conq.complete_windows_only(job, staged)) }} as event_sketch
where {{ conq.up_to("event_day", last_day) }}
    {%- endset -%}
    {%- set selects = [of_events] -%}
    {%- for scan in job.scans -%}
        {%- for metric in scan.metrics if metric.per_unit -%}
            {%- do selects.append(conq.unit_sketch(job, scan, metric, staged, last_day)) -%}
        {%- endfor -%}
    {%- endfor -%}
    {{ conq.paired_rows(job, conq.union_all(selects)) }}
{%- endmacro %}


{# The sketch of events, in which those of the units that `complete_windows` leaves out have become tallies. #}
{% macro complete_windows_only(job, staged) -%}
    {%- set is_chosen = conq.experiment_has(job, "complete_windows", "cells.experiment") -%}
    {%- if not is_chosen %}{% do return(staged.event_sketch) %}{% endif -%}
    {%- set is_open = conq.is_open(job, staged, conq.day_of_date("cells.closes_on"), "cells.experiment", "cells.metric", "horizons.last_day") -%}
select {{ conq.retallied_row() }}
from (
    select
        cells.*,
        case when {{ is_chosen }} and {{ is_open }} then 'window_open' else '' end as reason
    from {{ conq.from_item(staged.event_sketch) }} as cells
    inner join (select metric as of_metric, last_day from {{ conq.from_item(staged.horizons) }} as all_horizons) as horizons on horizons.of_metric = cells.metric
) as judged
where judged.reason = '' or judged.dimension = 'overall'
{%- endmacro %}
