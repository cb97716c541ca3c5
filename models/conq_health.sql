{{ config(materialized="table", enabled=conq.needs_stage(), **conq.table_storage()) }}

{% do conq.result_lineage(["conq_summed_sketch", "conq_health_counts"]) %}

{% if execute %}
{% do conq.make_way_for_dbt("conq_health") %}
{{ conq.whole_query(conq.with_phases_advice(conq.project_health(), conq.fetch_planned_rows if conq.is_running() else conq.fetch_nothing)) }}
{% endif %}
