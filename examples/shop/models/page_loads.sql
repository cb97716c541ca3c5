-- The page loads that have happened so far.
{{ config(materialized="view") }}

select user_id, network, loaded_at, load_ms
from {{ ref("all_page_loads") }}
where loaded_at < {{ after_days(var("days")) }}
