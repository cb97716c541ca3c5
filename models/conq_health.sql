{{ config(materialized="table", enabled=conq.needs_stage(), **conq.table_storage()) }}

{% set job = conq.project_job(reads=["exposures"]) %}
{% set models = conq.stage_refs() %}

{% if execute %}
{{ conq.health(job, conq.current_stages(job, models), conq.project_run(job).last_day) }}
{% endif %}
