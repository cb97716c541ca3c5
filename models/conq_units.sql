{{ config(materialized="conq_stored", enabled=conq.needs_stage("units")) }}

{{ conq.stored_model("conq_units") }}
