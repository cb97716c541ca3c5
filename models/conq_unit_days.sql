{{ config(materialized="conq_stored", enabled=conq.needs_stage("unit_days")) }}

{{ conq.stored_model("conq_unit_days") }}
