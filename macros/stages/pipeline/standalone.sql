{# A job's "sketch", "cdf" or "health" as one query, with the stages before it as CTEs. #}
{% macro standalone(whole_job, result, totals=true) -%}
    {%- set job = conq.job_for_result(whole_job, result) -%}
    {%- set in_one_read = result == "cdf" and conq.finds_arms_in_one_read(job) -%}
    {%- set staged = conq.nothing_staged() -%}
with
{%- for stage in (["event_sketch"] if in_one_read else conq.stages_for_result(job, result)) %}
conq_{{ stage }} as (
{{ conq.job_sketch(job, none, drops_two_arms=true) if in_one_read else conq.stage_select(job, stage, staged) }}
){{ "," if not loop.last }}
{% do staged.update({stage: "conq_" ~ stage}) %}
{%- endfor %}
{{ conq.result_select(job, staged, result, totals, is_costly=true) }}
{%- endmacro %}


{# A job that counts only what a "sketch", "cdf" or "health" needs. #}
{% macro job_for_result(job, result) %}
    {% do return(job if result == "health" else conq.replaced(job, {"checks_days": false})) %}
{% endmacro %}


{# The stages that it needs, in order. #}
{% macro stages_for_result(job, result) %}
    {% set unit_level = job.metrics | selectattr("per_unit") | list %}
    {% set unneeded = [] if result == "health" else [
        job.exposures and not unit_level and "unit_days",
        not conq.any_experiment_has(job, "complete_windows") and "last_whole_days",
        result == "cdf" and unit_level | length == job.metrics | length and "event_sketch",
    ] %}
    {% do return(conq.job_stages(job) | reject("in", unneeded) | list) %}
{% endmacro %}


{# Its SELECT from those stages. `is_costly` says that they are CTEs and not tables. #}
{% macro result_select(job, staged, result, totals=true, is_costly=false) -%}
    {%- if result == "health" -%}
        {%- do return("select * from " ~ conq.from_item(conq.health(job, staged)) ~ " as health") -%}
    {%- endif -%}
    {%- set sketch, pre_sketch = conq.whole_sketch(job, staged), conq.counted_pre_sketch(job, staged) -%}
    {{ conq.job_cdf(job, sketch, pre_sketch, is_costly=is_costly) if result == "cdf"
        else conq.shown_sketch(job, conq.with_pre_sketch(sketch, pre_sketch), totals) }}
{%- endmacro %}


{# Whether a window over the events should take the place of the pass over units, where all that it is needed for is the units in two arms. #}
{% macro finds_arms_in_one_read(job) %}
    {% do return(
        conq.inlines_ctes() and job.has_units and not job.exposures and not job.keeps_first_arms and not conq.needs_entry_days(job)
        and not job.metrics | selectattr("per_unit") | list and not conq.adjusted_metrics(job)
    ) %}
{% endmacro %}
