{# One row per experiment and unit: from the exposures if the job has them, and else from `unit_days`. #}
{% macro units(job, unit_days) -%}
    {%- set dimensions = job.unit_dimensions -%}
with assignments as (
    {{ conq.exposure_assignments(job) if job.exposures else conq.event_assignments(job, unit_days) }}
),
{% if dimensions %}
ranked_assignments as (
    select
        assignments.*,
        row_number() over (
            partition by experiment, unit
            order by seen_at_us{% for dimension in dimensions %}, segment_{{ loop.index }}{% endfor %}
        ) as nth
    from assignments
),
{% endif %}
first_assignments as (
    select
        assigned_by,
        experiment,
        unit,
        {%- for dimension in dimensions %}
        max(case when nth = 1 then segment_{{ loop.index }} end) as first_segment_{{ loop.index }},
        {%- endfor %}
        min(variant) as first_variant,
        max(variant) as last_variant,
        min(seen_at_us) as exposed_at_us
    from {{ "ranked_assignments" if dimensions else "assignments" }}
    group by assigned_by, experiment, unit
)

select
    experiment,
    unit,
    case when first_variant = last_variant then first_variant else {{ conq.text_literal(conq.all_label()) }} end as variant,
    case when first_variant = last_variant then 1 else 2 end as arms,
    {{ conq.unit_bucket("unit", job.settings) }} as bucket,
    exposed_at_us,
    {{ conq.date_of_day(conq.day_of("exposed_at_us")) }} as exposed_on,
    {%- for dimension in dimensions %}
    first_segment_{{ loop.index }} as segment_{{ loop.index }},
    {%- endfor %}
    assigned_by
from first_assignments
{%- endmacro %}


{# Where the events show a unit in an arm. Each table's own columns assign its units. #}
{% macro event_assignments(job, unit_days) -%}
    {%- for scan in job.scans %}
    {{ "union all " if not loop.first }}select
        {{ conq.cast_as(conq.text_literal(scan.assigned_by), "text") }} as assigned_by,
        experiment,
        unit,
        variant,
        {{ conq.epoch_us("event_day") if scan.daily else conq.cast_as("null", "integer") }} as seen_at_us
    from {{ conq.from_item(unit_days) }} as unit_days
    where kind = 'events' and metric in {{ conq.text_list(scan.metrics | map(attribute="name")) }}
    {%- endfor %}
{%- endmacro %}
