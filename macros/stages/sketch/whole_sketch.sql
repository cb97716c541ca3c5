{# A sketch of events together with that of the unit-level metrics, up to a last day. Once it is summed, it has only the tallies by bucket. #}
{% macro whole_sketch(job, staged, last_day=none) -%}
    {%- if staged.summed_sketch -%}
        {%- do return("select * from " ~ conq.from_item(staged.summed_sketch) ~ " as summed_rows where kind <> 'pre_exposure'") -%}
    {%- endif -%}
    {%- set of_events = [conq.counted_event_sketch(job, staged, last_day)] if staged.event_sketch else [] -%}
    {{ conq.paired_rows(job, conq.union_all(of_events + conq.unit_sketches(job, staged, last_day))) }}
{%- endmacro %}


{% macro counted_event_sketch(job, staged, last_day) -%}
select {{ conq.history_columns("sketch") | join(", ") }}
from {{ conq.from_item(conq.complete_windows_only(job, staged)) }} as event_sketch
where {{ conq.up_to("event_day", last_day) }} and kind <> 'covariate'
{%- endmacro %}


{# Whether summing a job's sketch saves work. Otherwise it would be a copy. #}
{% macro sums_its_sketch(job) %}
    {% do return(not not (job.scans | selectattr("daily") | list or job.metrics | selectattr("per_unit") | list)) %}
{% endmacro %}


{#
    The whole sketch, the tallies by bucket and the pre-exposure events, summed over the days. The CDF and the checks then
    read them several times at little cost.
#}
{% macro summed_sketch(job, staged, last_day=none) -%}
    {%- set sketch = conq.with_pre_sketch(conq.whole_sketch(job, staged, last_day), conq.counted_pre_sketch(job, staged)) -%}
    {%- set kinds = conq.bucketed_kinds() + ["zero_totals", "infinite_totals", "pre_exposure"] -%}
    {%- set given = conq.columns_of("cells", conq.cell_key()) -%}
    {%- set keys = given.values() | list + ["cells.own_day", "cells.side"] -%}
    {%- for name, merge in conq.cell_merges(job).items() %}{% do given.update({name: merge ~ "(cells." ~ name ~ ")"}) %}{% endfor -%}
select {{ conq.select_list(conq.history_columns("sketch"), given) }}
from (
    select all_cells.*, {{ conq.merging_limits(job) }}
    from {{ conq.from_item(sketch) }} as all_cells
    where kind in {{ conq.text_list(kinds) }}
) as cells
group by {{ keys | join(", ") }}
{%- endmacro %}


{# The kinds of row that hold the events of an arm's bucket: those that count, and those that are left out for their value. #}
{% macro bucketed_kinds() %}
    {% set reasons = conq.left_out_reasons() | list %}
    {% do return(["events", "in_unit_totals"] + reasons[reasons.index("filtered_out"):]) %}
{% endmacro %}


{# The columns that name a cell of a sketch, whatever its day. #}
{% macro cell_key() %}
    {% do return(conq.arm_key() + ["stratum", "entry_phase", "entry_variant", "kind", "bucket", "bin", "format_version"] + conq.sketch_setting_columns() | list) %}
{% endmacro %}


{# How each of a cell's amounts is merged. #}
{% macro cell_merges(job) %}
    {% set merges = {"events": "sum", "low": "min", "high": "max", "tally": "sum", "total": "sum"} %}
    {% for name in conq.sums_of(job.metrics) %}{% do merges.update({name: "sum"}) %}{% endfor %}
    {% do return(merges) %}
{% endmacro %}


{#
    The columns `side` and `own_day` of the rows `all_cells`. Cells that differ in them stay apart: a bin is cut at each threshold,
    and a cell whose mean or share is guessed from its edges keeps its day, since wider edges would give another guess.
#}
{% macro merging_limits(job) -%}
    {%- set side = conq.side_of(job.metrics, "all_cells.metric", "all_cells.high") -%}
    {{ side or 0 }} as side,
        case
            when kind = 'events' and (total is null{{ " or " ~ side ~ " <> " ~ conq.side_of(job.metrics, "all_cells.metric", "all_cells.low") if side }})
            then event_day else {{ conq.day_constant(0) }}
        end as own_day
{%- endmacro %}


{# The sketch of events, in which those of the units that `complete_windows` leaves out have become tallies. #}
{% macro complete_windows_only(job, staged) -%}
    {%- set is_chosen = conq.experiment_has(job, "complete_windows", "cells.experiment") -%}
    {%- if not is_chosen %}{% do return(staged.event_sketch) %}{% endif -%}
    {%- set is_open = conq.is_open(job, staged, conq.day_of_date("cells.closes_on"), "cells.experiment", "cells.metric", "last_whole_days.last_day") -%}
select {{ conq.retallied_row() }}
from (
    select
        cells.*,
        case when {{ is_chosen }} and {{ is_open }} then 'window_open' else '' end as reason
    from {{ conq.from_item(staged.event_sketch) }} as cells
    inner join (select metric as of_metric, last_day from {{ conq.from_item(staged.last_whole_days) }} as all_last_whole_days) as last_whole_days on last_whole_days.of_metric = cells.metric
) as judged
where {{ conq.is_retallied() }}
{%- endmacro %}
