{{ config(materialized="conq_stored", enabled=conq.needs_stage()) }}

{{ conq.stored_model("conq_exposures_history") }}
