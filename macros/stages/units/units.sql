{# One row per experiment and unit, from a SELECT of the times at which units were seen in arms. #}
{% macro units(job, assignments) -%}
    {%- set of_unit = "partition by assigned_by, experiment, unit" -%}
    {%- set one_arm = "lowest_variant = highest_variant" -%}
    {%- set follows = conq.experiment_has(job, "follows", "experiment") -%}
    {%- set stays = " or second_arm_us is null" if follows -%}
    {%- if job.keeps_first_arms -%}
        {#- A unit that was seen in two arms at the same moment has no first arm. -#}
        {%- set kept = "(" ~ conq.per_experiment(job, "two_arms", "experiment")
            ~ " = 'first' and second_arm_us > first_arm_us)" -%}
    {%- endif -%}
with assignments as (
    {{ conq.numbered_moves(job, assignments) if follows else assignments }}
),
{% if job.unit_dimensions or job.keeps_first_arms %}
ranked_assignments as (
    select
        assignments.*
        {%- if job.keeps_first_arms %},
        first_value(variant) over (
            {{ of_unit }} order by order_us, variant rows between unbounded preceding and current row
        ) as earliest_variant
        {%- endif %}
        {%- if job.unit_dimensions %},
        row_number() over (
            {{ of_unit }} order by seen_at_us{% for dimension in job.unit_dimensions %}, segment_{{ loop.index }}{% endfor %}
        ) as nth
        {%- endif %}
    from assignments
),
{% endif %}
first_assignments as (
    select
        assigned_by,
        experiment,
        unit,
        {%- for dimension in job.unit_dimensions %}
        max(case when nth = 1 then segment_{{ loop.index }} end) as first_segment_{{ loop.index }},
        {%- endfor %}
        {%- if job.keeps_first_arms %}
        min(earliest_variant) as first_variant,
        min(order_us) as first_arm_us,
        min(case when {{ "is_excess = 1 or not (" ~ follows ~ ") and " if follows }}variant <> earliest_variant then order_us end) as second_arm_us,
        {%- endif %}
        {%- for time, variant in conq.move_columns(job) %}
        min(case when {{ "move_number = " ~ loop.index if follows else "1 = 0" }} then order_us end) as {{ time }},
        min(case when {{ "move_number = " ~ loop.index if follows else "1 = 0" }} then variant end) as {{ variant }},
        {%- endfor %}
        {%- if job.stored and job.exposures %}
        min(stored_since) as first_stored,
        {%- endif %}
        min(variant) as lowest_variant,
        max(variant) as highest_variant,
        min(seen_at_us) as exposed_at_us
    from {{ "ranked_assignments" if job.unit_dimensions or job.keeps_first_arms else "assignments" }}
    group by assigned_by, experiment, unit
)

select
    experiment,
    unit,
    case
        when {{ one_arm }} then lowest_variant
        {%- if job.keeps_first_arms %}
        when {{ kept }}{{ stays }} then first_variant
        {%- endif %}
        else {{ conq.text_literal(conq.all_label()) }}
    end as variant,
    case when {{ one_arm }}{{ " or " ~ kept if job.keeps_first_arms }}{{ stays }} then 1 else 2 end as arms,
    {{ conq.unit_bucket("unit", job.settings) }} as bucket,
    exposed_at_us,
    {{ conq.date_of_day(conq.day_of("exposed_at_us", job.settings.time_zone)) }} as exposed_on,
    {%- for dimension in job.unit_dimensions %}
    first_segment_{{ loop.index }} as segment_{{ loop.index }},
    {%- endfor %}
    {%- for name in conq.move_types(job) %}
    {{ name }},
    {%- endfor %}
    assigned_by
    {%- if job.keeps_first_arms %},
    case when {{ kept }} then {{ conq.day_of("second_arm_us", job.settings.time_zone) }} else 0 end as second_arm_day
    {%- endif %}
    {%- if job.stored and job.exposures %},
    first_stored as stored_since
    {%- endif %}
    {%- if job.stored %},
    {{ conq.unit_checksum(job, "unit", "exposed_at_us", "first_segment_") }} as unit_checksum
    {%- endif %}
from first_assignments
{%- endmacro %}


{#
    SQL for a checksum of a unit's id, the time of its first exposure, and its segments, whose columns have a common
    start.
#}
{% macro unit_checksum(job, unit, exposed_at_us, segment_prefix) %}
    {% set known = [unit, conq.cast_as("coalesce(" ~ exposed_at_us ~ ", 0)", "text")] %}
    {% for dimension in job.unit_dimensions %}{% do known.append(segment_prefix ~ loop.index) %}{% endfor %}
    {% do return(conq.md5_integer(known | join(" || '|' || "))) %}
{% endmacro %}


{# Where the events show a unit in an arm. Each table's own columns assign its units. #}
{% macro event_assignments(job, unit_days) -%}
    {%- for scan in job.scans if job.most_moves %}
    {{ "union all " if not loop.first }}{{ conq.followed_event_assignments(job, scan, unit_days) }}
    {%- endfor %}
    {%- for scan in job.scans if not job.most_moves %}
    {%- set day_us = conq.start_of_stored_day(job) if scan.daily else "first_us" %}
    {#- Finding first arms takes a sort, which is far quicker on one row per unit and arm than on one per day. #}
    {%- set earliest = "min" if job.keeps_first_arms and scan.daily else "" %}
    {{ "union all " if not loop.first }}select
        {{ conq.cast_as(conq.text_literal(scan.assigned_by), "text") }} as assigned_by,
        experiment,
        unit,
        variant,
        {%- if job.keeps_first_arms %}
        {{ earliest }}(coalesce(first_us, {{ day_us }}, 0)) as order_us,
        {%- endif %}
        {{ earliest }}({{ day_us }}) as seen_at_us
    from {{ conq.from_item(unit_days) }} as unit_days
    where metric in {{ conq.text_list(scan.metrics | map(attribute="name")) }}
    {{- "\n    group by experiment, unit, variant" if earliest }}
    {%- endfor %}
{%- endmacro %}


{# SQL for the first moment of a stored row's `event_day`. #}
{% macro start_of_stored_day(job) -%}
    {{ conq.time_us({"time": "event_day", "time_kind": "date", "time_zone": job.settings.time_zone}) }}
{%- endmacro %}
