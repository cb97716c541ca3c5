{{ config(materialized="incremental", enabled=conq.needs_stage(), **conq.daily_storage()) }}

{% set job = conq.project_job(reads=["events"]) %}
{% set units = conq.stage_refs("event_sketch").units %}

{% if execute %}
{{ conq.daily_sketch(job, conq.project_run(job), units) }}
{% endif %}
