{{ config(materialized="table", enabled=conq.needs_stage(), **conq.table_storage()) }}

{% set job = conq.project_job() %}
{% set models = conq.stored_refs() %}

{% if execute %}
{% set run = conq.project_run(job) %}
{{ conq.project_health(job, run, models) }}
{% endif %}
