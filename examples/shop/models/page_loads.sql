with loads as (
    select
        user_id,
        {{ after_days("14 * " ~ uniform("load time", "user_id, page")) }} as loaded_at,
        if(loaded_at >= exposed_at, variant, 'control') as version,
        typical_ms * exp(0.35 * {{ normal("load", "user_id, page") }}) * if(version = 'control', 1, factor) as true_ms
    from {{ ref("users") }}
    cross join unnest(range(page_count)) as pages (page)
)

select user_id, loaded_at, if(version = 'lazy' and true_ms > 3500, null, true_ms) as load_ms
from loads
where loaded_at < {{ after_days(var("days")) }}
order by loaded_at
