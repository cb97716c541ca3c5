{#
    The rows that one run hands to dbt, which replaces each day that they touch. So they are the fresh rows within the
    plan's spans, the stored rows of those days outside the spans, and a placeholder for each day in case it is now empty.
#}
{% macro stored_rows(job, plan, table, fresh, columns, template) -%}
    {%- set names = columns | join(", ") -%}
    {%- set first_days = plan.spans | map(attribute="first_day") | list -%}
    {%- set touched = conq.from_day(none if none in first_days else first_days | min) -%}
select {{ names }}
from (
{{ fresh }}
) as fresh_rows
where {{ conq.within(plan.spans) }}

union all

{{ conq.ledger_rows(job, plan, columns, template) }}
{%- if table %}

union all

select {{ names }}
from {{ table }}
where {{ touched }} and kind <> 'placeholder' and not ({{ conq.within(plan.spans) }})

union all

select
    {{- conq.select_list(columns, dict(template, kind="'placeholder'", event_day="stored_days.event_day")) }}
from (select distinct event_day from {{ table }} where {{ touched }}) as stored_days
{%- endif %}
{%- endmacro %}


{# The ledger rows that a run writes. `template` is the table's own values for any row. #}
{% macro ledger_rows(job, plan, columns, template) -%}
    {%- set metrics = [] -%}
    {%- for scan in plan.scans -%}
        {%- for metric in scan.metrics -%}
            {%- do metrics.append([metric.name, conq.metric_definition(job, metric), plan.watermarks[scan.key] or 0]) -%}
        {%- endfor -%}
    {%- endfor -%}
    {%- set experiments = [] -%}
    {%- for name in plan.experiments %}{% do experiments.append([name, conq.experiment_definition(job, name)]) %}{% endfor -%}
select
    {{- conq.select_list(columns, dict(
        template,
        experiment="experiments.experiment",
        metric="metrics.metric",
        kind="'ledger'",
        tally="nullif(metrics.last_day, 0)",
        definition="metrics.shared_part || experiments.own_part",
        event_day=conq.day_constant(0),
    )) }}
from ({{ conq.constant_rows(["metric", "shared_part", "last_day"], metrics) }}
) as metrics
cross join ({{ conq.constant_rows(["experiment", "own_part"], experiments) }}
) as experiments
{%- endmacro %}


{# The filter for rows within any of the spans. #}
{% macro within(spans) -%}
    {%- for span in spans %}
    {{ "or " if not loop.first }}(metric in {{ conq.text_list(span.metrics) }}
        {%- if span.only %} and experiment in {{ conq.text_list(span.only) }}{% endif %}
        {%- if span["except"] %} and experiment not in {{ conq.text_list(span["except"]) }}{% endif %} and {{ conq.from_day(span.first_day) }})
    {%- endfor %}
{%- endmacro %}


{# The filter for rows from a first day on, and for those without a day, which every run replaces. #}
{% macro from_day(first_day) -%}
    {%- if first_day is none -%}
        1 = 1
    {%- else -%}
        (event_day >= {{ conq.day_constant(first_day) }} or event_day = {{ conq.day_constant(0) }})
    {%- endif -%}
{%- endmacro %}
