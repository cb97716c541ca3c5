{#
    Who and what was counted, what was left out, and what looks wrong: a row per experiment, metric, arm and measure.
    `staged` says where to read each of the job's stages, and `schedules` has the days of its plans. Many engines work
    out a part of the counts again at each use, so the checks that need the same rows share one SELECT.
#}
{% macro health(job, staged, last_day=none, schedules={}) -%}
    {%- do conq.check_all_accepted(job) -%}
    {%- set parts = conq.health_count_columns(job, staged) -%}
    {%- set notes = staged.history and staged.history.notes -%}
    {%- set selects = conq.present([
        ["event_findings", conq.event_findings(job, staged)],
        ["bucket_findings", conq.bucket_findings(job, staged)],
        ["unit_findings", job.has_units and conq.unit_findings(job)],
        ["split_changed", conq.has_entry_days(job) and conq.split_changed(job)],
        ["bad_day", "daily_events" in parts and conq.bad_day(job)],
        ["mix_findings", "mix_counts" in parts and conq.mix_findings(job)],
        ["exposure_counts", job.exposures and conq.exposure_counts()],
        ["stale_units", "changed_units" in parts and conq.stale_units(job, staged.history.progress)],
        ["caveats", conq.caveats(job)],
        ["history_notes", notes and conq.history_notes(notes)],
        ["rows_before_plans", schedules and conq.rows_before_plans(job, schedules)],
    ]) -%}
with
{%- for part, columns in parts.items() %}
{{ part }} as (
{{ conq.unpacked_part(part, columns, staged.health_counts) if staged.health_counts
    else conq.health_count_select(job, staged, last_day, part) }}
),
{% endfor %}
{%- if job.has_units %}
metric_units as (
{{ conq.metric_units(job, staged) }}
),
{% endif %}
{%- for name, select in selects %}
{{ name }} as (
{{ select }}
),
{% endfor %}
findings as (
    {#- These become text in a CDF table, and sums of weights differ in their last bits. #}
    {%- set rounded = ["gap", "kept_ratio"] if conq.having(job.metrics, "weight") else [] %}
    select {% for name in conq.usual_finding() -%}
        {{ conq.without_last_bits("found_" ~ name) if name in rounded else "found_" ~ name }} as {{ name }}{{ ", " if not loop.last }}
    {%- endfor %}
    from (
        {%- for name, select in selects %}
        {{ "union all " if not loop.first }}select * from {{ name }}
        {%- endfor %}
    ) as all_findings
),

{{ conq.judged_findings(job) }}
{%- endmacro %}


{# The columns of the health table, with their types. #}
{% macro health_columns() %}
    {% do return(conq.merged([
        conq.text_columns(conq.health_key()),
        {"amount": "float", "fraction": "float", "status": "text", "detail": "text"},
        conq.comparison_columns(),
    ])) %}
{% endmacro %}


{# Those of them that only a check which compares arms fills. #}
{% macro comparison_columns() %}
    {% do return({
        "compared_with": "text", "gap": "float", "p_value": "float", "kept_ratio": "float", "changed_on": "text", "changed_for": "text", "dominant_buckets": "text",
    }) %}
{% endmacro %}


{# The last CTEs and the SELECT of the health table: each of the `findings` with its status and its words. #}
{% macro judged_findings(job) -%}
    {%- set measures = conq.health_measures(job.metrics | selectattr("inputs") | list) -%}
    {%- set day_mark = "'" ~ conq.day_mark() ~ "'" -%}
    {%- set noun = conq.experiments_unit_noun(job, "experiment") -%}
flagged as (
    select
        measured.*,
        case
            {%- for filter in conq.health_test_filters(conq.health_test_defaults()).values() %}
            when {{ filter }} then 1
            {%- endfor %}
            else 0
        end as is_flagged,
        case
            {%- for status in ["ok", "note", "warn"] %}
            {%- set names = measures.items() | selectattr("1.usual_status", "eq", status) | map("first") %}
            when measure in {{ conq.text_list(names) }} then '{{ status }}'
            {%- endfor %}
        end as usual_status
    from (
        select findings.*, amount / nullif(out_of, 0e0) as fraction
        from findings{{ " where " ~ conq.is_paired(job) if conq.is_paired(job) }}
    ) as measured
),

judged as (
    select
        flagged.*,
        case
            when is_flagged = 1 then case when can_warn = 1 then 'warn' else 'note' end
            when kept_ratio is not null and p_value < {{ conq.health_test_defaults().equal_activity.alpha }} then 'note'
            else usual_status
        end as status
        {%- for name, special in conq.special_warnings().items() %},
        max(case when measure = '{{ special.beside }}' then is_flagged else 0 end)
            over (partition by {{ special.same }}) as is_special_{{ name }}
        {%- endfor %}
    from flagged
)

select
    experiment, metric, variant, measure, amount, fraction, status,
    case
        {%- if noun %}
        when measure = 'units' then {{ noun }}
        {%- endif %}
        when status = 'ok' then ''
        when status = 'note' and is_flagged = 0 and usual_status = 'ok'
            then replace(measure, '_', ' ') || {{ conq.text_literal(conq.small_gap_words()) }}
        when status = 'note' then replace({{ conq.measure_words(measures, "note") }}, {{ day_mark }}, changed_on)
        {%- if job.stopped %}
        when measure = 'stopped_experiment'
            then {{ conq.text_literal(measures.stopped_experiment.warning ~ ". ") }} || {{ conq.stopped_words(job) }}
        {%- endif %}
        {%- for name, fault in job.failed.items() %}
        when measure = 'failed_metric' and metric = {{ conq.text_literal(name) }}
            then {{ conq.text_literal(measures.failed_metric.warning ~ ". " ~ fault.rstrip(".")) }}
        {%- endfor %}
        {%- for key, warnings in conq.warnings_under_keys().items() if conq.any_experiment_has(job, key) %}
        {%- for name, words in warnings.items() %}
        when measure = '{{ name }}' and {{ conq.experiment_has(job, key, "experiment") }}
            then replace({{ conq.text_literal(words) }}, {{ day_mark }}, changed_on)
        {%- endfor %}
        {%- endfor %}
        {%- for name, special in conq.special_warnings().items() %}
        when measure = '{{ name }}' and is_special_{{ name }} = 1 then {{ conq.text_literal(special.words) }}
        {%- endfor %}
        else replace({{ conq.measure_words(measures, "warning") }}, {{ day_mark }}, replace(changed_on, ',', ', '))
    end as detail,
    {{ conq.comparison_columns() | join(", ") }}
from judged
{#- Before the windows, a planner would copy this filter into the SELECT of every check. #}
where usual_status is not null and (is_flagged = 1 or can_warn = 1)
{%- endmacro %}


{# SQL for the words of a row's measure, as a "note" or as a "warning". Only a measure with a title can warn. #}
{% macro measure_words(measures, kind) -%}
    case measure
            {%- for name, measure in measures.items() if measure[kind] and (measure.title or kind == "note") %}
            when '{{ name }}' then {{ conq.text_literal(measure[kind]) }}
            {%- endfor %}
            else ''
        end
{%- endmacro %}
