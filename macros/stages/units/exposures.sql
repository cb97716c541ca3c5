{# Why a row of the exposures may be left out. #}
{% macro exposure_reasons() %}
    {% do return({
        "exposures_filtered_out": {"fault": false, "finding": "left out by the filter"},
        "exposures_no_unit": {"fault": true, "finding": "left out: no unit id"},
        "exposures_no_experiment": {"fault": true, "finding": "left out: no experiment"},
        "exposures_no_variant": {"fault": true, "finding": "left out: no variant"},
        "exposures_no_time": {"fault": true, "finding": "left out: no time"},
        "exposures_before_start": {"fault": false, "finding": "left out: before the start date"},
        "exposures_after_end": {"fault": false, "finding": "left out: after the end date"},
    }) %}
{% endmacro %}


{#
    Every row of the exposures under conq's names, with the reason it is left out, or NULL if it is not. Stored ones get
    `start` when they are read. With `from_day`, earlier partitions are not read.
#}
{% macro exposure_rows(job, from_day=none, skipped_days=[]) -%}
    {%- set selects = [] -%}
    {%- for exposures in conq.exposure_tables(job) %}
        {%- set rows = conq.rows_of_exposures(job, exposures, loop.index0, from_day) -%}
        {%- do selects.append(rows ~ conq.and_not_on(exposures, skipped_days) if skipped_days else rows) -%}
    {%- endfor -%}
    {{ conq.union_all(selects) }}
{%- endmacro %}


{# SQL for a checksum of one of those rows. #}
{% macro exposure_checksum(job) %}
    {% set columns = ["conq_unit", "conq_variant", "conq_time", "conq_left_out"] %}
    {% for dimension in job.unit_dimensions %}{% do columns.append("conq_segment_" ~ loop.index) %}{% endfor %}
    {% do return(conq.row_checksum(columns)) %}
{% endmacro %}


{# Those of the table that has this `number`. #}
{% macro rows_of_exposures(job, exposures, number, from_day) -%}
    {%- set experiment = conq.experiment_label(exposures.experiment) -%}
    {%- set time = conq.time_us(exposures) if exposures.time else conq.cast_as("null", "integer") -%}
    {%- set first_day = conq.per_experiment(job, "first_day", experiment) if not job.stored else none -%}
    {%- set last_day = conq.per_experiment(job, "last_day", experiment) -%}
    select
            {{ experiment }} as conq_experiment,
            {{ conq.unit_key(job, exposures.unit) }} as conq_unit,
            {{ conq.label(exposures.variant) }} as conq_variant,
            {{ time }} as conq_time,
            {%- if job.other_exposures %}
            {{ number }} as conq_table,
            {%- endif %}
            {%- for dimension in job.unit_dimensions %}
            {%- set own = exposures.dimensions | selectattr("name", "eq", dimension.name) | list %}
            {{ conq.exposure_label(own[0]) if own else conq.cast_as("'(null)'", "text") }} as conq_segment_{{ loop.index }},
            {%- endfor %}
            case
                {%- if exposures.where %}
                when not coalesce({{ exposures.where }}, false) then 'exposures_filtered_out'
                {%- endif %}
                when {{ conq.id_is_missing(exposures.unit) }} then 'exposures_no_unit'
                {%- if exposures.experiment %}
                when {{ exposures.experiment }} is null then 'exposures_no_experiment'
                {%- endif %}
                when {{ exposures.variant }} is null then 'exposures_no_variant'
                {%- if exposures.time %}
                when {{ conq.has_no_time(time) }} then 'exposures_no_time'
                {%- if first_day %}
                when {{ conq.day_of_row(exposures) }} < {{ first_day }} then 'exposures_before_start'
                {%- endif %}
                {%- if last_day %}
                {#- A rollout after the end must not put the control's units into two arms. #}
                when {{ conq.day_of_row(exposures) }} > {{ last_day }} then 'exposures_after_end'
                {%- endif %}
                {%- endif %}
            end as conq_left_out
        from {{ conq.input_item(exposures.table) }}
        where {{ conq.days_to_read(exposures, from_day) }}
        {%- set unit_type = conq.per_experiment(job, "unit_type", experiment) if job.other_exposures else none %}
        {%- set own_type = conq.text_literal(exposures.unit_type) %}
        {%- set elsewhere = job.exposed_in.items() | rejectattr("1", "eq", number) | map("first") | list %}
        {{- " and coalesce(" ~ unit_type ~ ", " ~ own_type ~ ") = " ~ own_type if unit_type }}
        {{- " and " ~ experiment ~ " not in " ~ conq.text_list(elsewhere) if elsewhere }}
{%- endmacro %}


{# Where the exposures show a unit in an arm. #}
{% macro exposure_assignments(job) -%}
    select
        {{ conq.cast_as("'exposures'", "text") }} as assigned_by,
        conq_experiment as experiment,
        conq_unit as unit,
        conq_variant as variant,
        {%- for dimension in job.unit_dimensions %}
        conq_segment_{{ loop.index }} as segment_{{ loop.index }},
        {%- endfor %}
        {%- if job.keeps_first_arms %}
        conq_time as order_us,
        {%- endif %}
        conq_time as seen_at_us
    from (
        {{ conq.exposure_rows(job) }}
    ) as exposure_rows
    where conq_left_out is null
{%- endmacro %}
