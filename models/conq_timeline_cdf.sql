{{ config(materialized="conq_stored", enabled=conq.needs_stage()) }}

{% do conq.stored_refs() %}
{% do conq.check_materialization() if execute %}

select * from {{ this }}
