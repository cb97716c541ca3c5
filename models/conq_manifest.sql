{{ config(materialized="conq_stored", enabled=conq.needs_stage(), meta=conq.vars_meta()) }}

{{ conq.stored_model("conq_manifest") }}
