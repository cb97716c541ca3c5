{#
    Who and what was counted, what was left out, and what looks wrong: a row per experiment, metric, arm and measure.
    `staged` says where to read each of the job's stages.
#}
{% macro health(job, staged, last_day=none) -%}
    {%- set parts = ["event_counts"] -%}
    {%- set measures = [] -%}
    {%- for name, measure in conq.health_measures().items() -%}
        {%- do measures.append([name, measure.warn_above, measure.warn_below, measure.otherwise, measure.detail]) -%}
    {%- endfor -%}
with
{%- if job.has_units %}
{{ conq.unit_counts(job, staged.units, last_day) }},

{{ conq.sample_ratio_test(job) }},
{% do parts.extend(["unit_counts", "sample_ratios"]) %}
{%- endif %}
{{ conq.event_counts(job, conq.whole_sketch(job, staged, last_day), staged.history and staged.history.unread) }},
{% for name, select in {
    "active_units": conq.active_units(job, staged.units, staged.unit_days, last_day) if job.settings.unit_checks,
    "exposure_counts": conq.exposure_counts(staged.history.exposure_rows if staged.history else conq.counted_exposures(job)) if job.exposures,
    "stale_units": conq.stale_units(job, staged) if conq.has_enrollment(job),
    "first_arm_units": conq.first_arm_units(staged.units, last_day) if job.keeps_first_arms,
    "history_notes": conq.history_notes(staged.history.notes) if staged.history and staged.history.notes,
    "unseen_experiments": conq.unseen_experiments(job) if job.experiments | length > 1,
    "caveats": conq.caveats(job),
}.items() if select %}
{%- do parts.append(name) %}
{{ name }} as (
{{ select }}
),
{% endfor %}
findings as (
    {%- for part in parts %}
    {{ "union all " if not loop.first }}select
        {%- for key in conq.health_key() %} {{ conq.cast_as(part ~ "." ~ key, "text") }} as {{ key }},{% endfor %}
        {{ conq.cast_as(part ~ ".amount", "float") }} as amount,
        {{ conq.cast_as(part ~ ".amount", "float") }} / nullif({{ conq.cast_as(part ~ ".out_of", "float") }}, 0) as fraction
    from {{ part }}
    {%- endfor %}
),

measures as (
    {{- conq.constant_rows(["measure", "warn_above", "warn_below", "usual_status", "explanation"], measures) }}
),

judged as (
    select
        findings.*,
        {%- if conq.has_enrollment(job) %}
        case
            when findings.measure = 'units_in_two_arms'
                and max(case when findings.measure = 'stale_units' then 1 else 0 end) over (partition by findings.experiment) = 1
            then {{ conq.text_literal(conq.two_arm_units_still_counted()) }}
            else measures.explanation
        end as explanation,
        {%- else %}
        measures.explanation,
        {%- endif %}
        case
            when findings.amount < measures.warn_below or coalesce(findings.fraction, 1) > measures.warn_above then 'warn'
            else measures.usual_status
        end as status
    from findings
    inner join measures on measures.measure = findings.measure
)

select experiment, metric, variant, measure, amount, fraction, status, case when status = 'ok' then '' else explanation end as detail
from judged
{%- endmacro %}
