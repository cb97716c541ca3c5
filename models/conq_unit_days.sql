{{ config(materialized="incremental", enabled=conq.needs_stage("unit_days"), **conq.daily_storage()) }}

{% set job = conq.project_job(reads=["events"]) %}
{% set units = conq.stage_refs("unit_days").units %}

{% if execute %}
{{ conq.daily_unit_days(job, conq.project_run(job), units) }}
{% endif %}
