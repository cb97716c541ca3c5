{# `stale_units`: the changed units of the days that no run will read again. `progress` has each metric's in each experiment. #}
{% macro stale_units(job, progress) -%}
    {%- set everyone = conq.text_literal(conq.all_label()) -%}
    with windows as (
        select experiment, metric, 1 as is_known, open_from as opens_on
        from {{ conq.from_item(progress) }} as progress
    )
    {%- set changed = "greatest(sum(cells.gained), sum(cells.lost)) + sum(cells.altered)" %}

    select {{ conq.finding_row({
        "experiment": "cells.experiment",
        "metric": "cells.metric",
        "variant": everyone,
        "measure": "'stale_units'",
        "amount": "greatest(" ~ changed ~ ", max(coalesce(cells.moved, 0)))" if conq.enrolls_moves(job) else changed,
    }) }}
    from changed_units as cells
    left join windows as own on own.metric = cells.metric and own.experiment = cells.experiment
    {%- if not job.exposures %}
    left join windows as shared on shared.metric = cells.metric and shared.experiment = {{ everyone }}
    {%- endif %}
    where cells.event_day > {{ conq.day_constant(0) }}
        and cells.event_day < case
            when own.is_known = 1 then own.opens_on
            {%- if not job.exposures %}
            when shared.is_known = 1 then shared.opens_on
            {%- endif %}
        end
    group by cells.experiment, cells.metric
{%- endmacro %}


{#
    By day, the units that differ from the enrollment that was stored with it. One that moved is missing from one cell and
    extra in another, and changes can cancel within a cell, so the counts are lower bounds. The cells whose moves differ
    are counted apart as `moved`, since they may hold the same units.
#}
{% macro changed_units(job, staged, last_day) -%}
    {%- set keys = "experiment, metric, variant, bucket, event_day" -%}
    {%- set has_moves = conq.enrolls_moves(job) -%}
    {%- set is_move = "case when tally = 0 then 1 else 0 end" -%}
    with enrollment_rows as (
        select {{ keys }}, tally, checksum, definition, 1 as direction
        from {{ conq.from_item(conq.enrollment(job, staged.units, stored=false)) }} as current_enrollment
        union all
        select {{ keys }}, tally, checksum, definition, -1 as direction
        from {{ conq.from_item(staged.event_sketch) }} as stored_sketch
        where kind = 'census'
    ),

    changed_cells as (
        select {{ keys }}, sum(direction * tally) as difference{{ ", " ~ is_move ~ " as is_move" if has_moves }}
        from enrollment_rows
        group by {{ keys }}{{ ", " ~ is_move if has_moves }}
        -- Checksums over different dimensions cannot be compared.
        having case when min(definition) = max(definition) then sum(direction * checksum) else sum(direction * tally) end <> 0
    )

    select
        experiment, metric, event_day,
        sum(greatest(difference, 0)) as gained,
        sum(greatest(-difference, 0)) as lost,
        {%- if has_moves %}
        sum(is_move) as moved,
        {%- endif %}
        sum(case when difference = 0{{ " and is_move = 0" if has_moves }} then 1 else 0 end) as altered
    from changed_cells
    group by experiment, metric, event_day
{%- endmacro %}
