{# The units, from stored exposures or from unit days. #}
{% macro stored_units(job, all_rows) %}
    {% set rows = "select * from " ~ conq.from_item(all_rows) ~ " as all_days where "
        ~ conq.is_from_the_start(job, "event_day")
        if conq.any_experiment_has(job, "first_day") else all_rows %}
    {% if not job.exposures %}
        {% do return(conq.units(job, conq.event_assignments(job, rows))) %}
    {% endif %}
    {% set assignments = conq.stored_assignments(job, rows) %}
    {# An engine that works out a CTE for each use would read the exposures four times. #}
    {% do return(conq.units(job, assignments) if conq.inlines_ctes() else conq.mostly_single_units(job, assignments)) %}
{% endmacro %}


{# Where the stored exposures show a unit in an arm. #}
{% macro stored_assignments(job, rows) -%}
    select
        {{ conq.cast_as("'exposures'", "text") }} as assigned_by,
        experiment,
        unit,
        variant,
        {%- for dimension in job.unit_dimensions %}
        coalesce(max(case when dimension = {{ conq.text_literal(dimension.name) }} then segment end), '(null)')
            as segment_{{ loop.index }},
        {%- endfor %}
        stored_since,
        coalesce(exposed_at_us, 0) as order_us,
        exposed_at_us as seen_at_us,
        bucket as stored_bucket,
        checksum as stored_checksum,
        hashed_with
    from {{ conq.from_item(rows) }} as stored_exposures
    where kind = 'first_exposure'
    {%- if job.unit_dimensions %}
    group by experiment, unit, variant, stored_since, exposed_at_us, bucket, checksum, hashed_with
    {%- endif %}
{%- endmacro %}


{#
    The same rows as `units` gives, for stored assignments. Most units have one, which was stored with its bucket and
    checksum, and those need no sorting, grouping or hashing. Of a unit's rows at most one has `hashed_with`, so any
    other gives it away.
#}
{% macro mostly_single_units(job, assignments) -%}
with all_assignments as {{ conq.engine_facts().not_materialized }}(
    {{ assignments }}
),

marked_assignments as (
    select all_assignments.*, case when repeated.unit is null then 1 else 0 end as is_single
    from all_assignments
    -- This equals a left join, and PostgreSQL never runs it as a nested loop.
    full join (
        select distinct experiment, unit
        from all_assignments
        where coalesce(hashed_with, '') <> {{ conq.hashing_digest(job) }}
    ) as repeated on repeated.experiment = all_assignments.experiment and repeated.unit = all_assignments.unit
)

select
    experiment,
    unit,
    variant,
    1 as arms,
    stored_bucket as bucket,
    seen_at_us as exposed_at_us,
    {{ conq.date_of_day(conq.day_of("seen_at_us", job.settings.time_zone)) }} as exposed_on,
    {%- for dimension in job.unit_dimensions %}
    segment_{{ loop.index }},
    {%- endfor %}
    {%- for name, type in conq.move_types(job).items() %}
    {{ conq.cast_as("null", type) }} as {{ name }},
    {%- endfor %}
    assigned_by,
    {%- if job.keeps_first_arms %}
    0 as second_arm_day,
    {%- endif %}
    stored_since,
    stored_checksum as unit_checksum
from marked_assignments
where is_single = 1

union all

select *
from (
{{ conq.units(job, "select * from marked_assignments where is_single = 0") }}
) as repeated_units
{%- endmacro %}


{# SQL for a short text that stands for all that a unit's bucket and checksum depend on. #}
{% macro hashing_digest(job) %}
    {% set settings = job.settings %}
    {% set parts = [settings.salt, settings.buckets] + job.unit_dimensions | map(attribute="name") | list %}
    {% set digest = conq.text_literal(conq.digest(parts)[:10]) %}
    {% do return(
        digest if settings.hash == "md5" else "(" ~ digest ~ " || " ~ conq.sketch_settings_sql(settings).hash_method ~ ")"
    ) %}
{% endmacro %}
