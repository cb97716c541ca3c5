{{ config(materialized="conq_results", enabled=conq.needs_stage()) }}

{{ conq.result_model("conq_decisions") }}
