-- Made-up page loads for all 14 days.
with draws as (
    select
        user_id, network, variant, exposed_at, factor,
        {{ after_days("14 * " ~ uniform("load time", "user_id, page")) }} as loaded_at,
        typical_ms * exp(0.35 * {{ normal("load", "user_id, page") }}) as usual_ms
    from {{ ref("users") }}
    cross join {{ numbers_below("page_count") }} as pages (page)
),

loads as (
    select
        user_id, network, loaded_at,
        if(loaded_at >= exposed_at, variant, 'control') as version,
        usual_ms * if(loaded_at >= exposed_at, factor, 1) as true_ms
    from draws
)

select user_id, network, loaded_at, if(version = 'lazy' and true_ms > 3500, null, true_ms) as load_ms
from loads
order by loaded_at
