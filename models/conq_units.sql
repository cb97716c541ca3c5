{{ config(materialized="table", enabled=conq.needs_stage("units"), **conq.table_storage()) }}

{% set job = conq.project_job(reads=["exposures"]) %}
{% set unit_days = conq.stage_refs("units").unit_days %}

{% if execute %}
{% do conq.check_labels(job.exposures) if job.exposures %}
{{ conq.units(job, unit_days.render() if unit_days) }}
{% endif %}
