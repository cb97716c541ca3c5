{# A job's "sketch", "cdf" or "health" as one query, with the stages before it as CTEs. #}
{% macro standalone(job, result, totals=true) -%}
    {%- set unneeded = [] if result == "health" else [
        job.exposures and not job.metrics | selectattr("per_unit") | list and "unit_days",
        not conq.any_experiment_has(job, "complete_windows") and "horizons",
    ] -%}
    {%- set staged = conq.nothing_staged() -%}
with
{%- for stage in conq.job_stages(job) if stage not in unneeded %}
conq_{{ stage }} as (
{{ conq.stage_select(job, stage, staged) }}
){{ "," if not loop.last }}
{% do staged.update({stage: "conq_" ~ stage}) %}
{%- endfor %}
{%- if result == "health" %}
select * from {{ conq.from_item(conq.health(job, staged)) }} as health
{%- elif result == "cdf" %}
{{ conq.job_cdf(job, conq.whole_sketch(job, staged), conq.counted_pre_sketch(job, staged)) }}
{%- else %}
{{ conq.shown_sketch(job, conq.with_pre_sketch(conq.whole_sketch(job, staged), conq.counted_pre_sketch(job, staged)), totals) }}
{%- endif %}
{%- endmacro %}
