{{ config(materialized="table", enabled=conq.needs_stage(), **conq.table_storage()) }}

{% set job = conq.project_job() %}
{% set models = conq.stage_refs() %}
{% set weights = conq.model_ref("conq_weights") %}

{% if execute %}
{{ conq.project_cdf(job, conq.project_run(job), conq.current_stages(job, models), weights) }}
{% endif %}
