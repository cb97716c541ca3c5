{#
    A job's CDF table. It names each row's control, its kind of metric and what a verdict needs, so that an export stands alone.
    With `warnings`, the rows of `warnings_select`, it carries those too. `schedules` has the days of the experiments with a timeline.
    `counted_to` has, by metric and experiment, days that take the place of `last_day`.
#}
{% macro job_cdf(job, sketch, pre_sketch, weights=none, last_day=none, warnings=none, schedules={}, counted_to={}) -%}
    {%- set labels = {
        "control": conq.per_experiment(job, "control", "arms.experiment"),
        "better": conq.per_metric(job, "better"),
        "as_of": conq.last_day_counted(last_day, counted_to),
        "per_unit": conq.per_metric(job, "per_unit"),
        "value_unit": conq.per_metric(job, "value_unit"),
    } -%}
    {%- if conq.any_experiment_has(job, "rules") or schedules -%}
        {%- set texts = {"*": ""} -%}
        {%- for name, schedule in schedules.items() %}{% do texts.update({name: schedule.text}) %}{% endfor -%}
        {%- do labels.update({
            "schedule": conq.by_experiment(texts, "arms.experiment"),
            "decision_rules": "coalesce(" ~ (conq.per_experiment(job, "rules", "arms.experiment") or "''") ~ ", '')",
        }) -%}
    {%- endif -%}
    {%- set table = conq.cdf_table(
        job.settings, sketch, weights, conq.thresholds_of(job.metrics, "metric"), labels=labels, covariates=conq.job_covariates(job, pre_sketch)
    ) -%}
    {%- if warnings is none %}{% do return(table) %}{% endif -%}
select
    counts.*,
    {{ conq.carried_warnings(warnings) }}
from (
{{ table }}
) as counts
{%- endmacro %}


{# SQL for a row's last day, as text. #}
{% macro last_day_counted(last_day, counted_to) %}
    {% set usual = "" if last_day is none else conq.day_text(last_day) %}
    {% set branches = [] %}
    {% for metric, own_days in counted_to.items() %}
        {% set texts = {"*": usual} %}
        {% for name, day in own_days.items() %}{% do texts.update({name: conq.day_text(day)}) %}{% endfor %}
        {% do branches.append("when " ~ conq.text_literal(metric) ~ " then " ~ conq.by_experiment(texts, "arms.experiment")) %}
    {% endfor %}
    {% set otherwise = conq.text_literal(usual) %}
    {% do return("case arms.metric " ~ branches | join(" ") ~ " else " ~ otherwise ~ " end" if branches else otherwise) %}
{% endmacro %}


{# SQL for one of the texts of a row's metric, or for the empty text. #}
{% macro per_metric(job, key) -%}
    {%- for metric in job.metrics if metric[key] -%}
        {{ "case arms.metric" if loop.first }} when {{ conq.text_literal(metric.name) }} then {{ conq.text_literal(metric[key]) }}{{ " else '' end" if loop.last }}
    {%- else -%}
        ''
    {%- endfor -%}
{%- endmacro %}
