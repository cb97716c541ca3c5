-- Made-up users in three experiments:
--   image_cache  slows fast devices by 6%, and speeds up slow ones by 15%
--   preload      speeds up everyone by 8%, but for Android users on 3G, whom it slows by 50%
--   lazy_images  does nothing, but its slowest loads never report their time
with ids as (
    select 1000 * thousands + ones as user_id
    from {{ numbers_below(95) }} as high (thousands)
    cross join {{ numbers_below(1000) }} as low (ones)
),

enrolled as (
    select
        user_id,
        if({{ uniform("device", "user_id") }} < 0.8, 'fast', 'slow') as device,
        case when {{ uniform("os", "user_id") }} < 0.25 then 'android' when {{ uniform("os", "user_id") }} < 0.65 then 'ios' else 'desktop' end as os,
        case when {{ uniform("network", "user_id") }} < 0.15 then '3g' when {{ uniform("network", "user_id") }} < 0.5 then '4g' else 'wifi' end as network,
        concat('model ', cast(cast(floor(power(2001, {{ uniform("model", "user_id") }})) as integer) as varchar)) as model,
        case when user_id < 50000 then 'image_cache' when user_id < 80000 then 'preload' else 'lazy_images' end as experiment
    from ids
),

assigned as (
    select
        *,
        if(
            {{ uniform("arm", "user_id") }} < if(experiment = 'preload', 0.2, 0.5),
            case experiment when 'image_cache' then 'cached' when 'preload' then 'early' else 'lazy' end,
            'control'
        ) as variant
    from enrolled
)

select
    *,
    if(device = 'fast', 600, 2400) * exp(0.3 * {{ normal("speed", "user_id") }}) as typical_ms,
    cast(ceil(-10 * ln({{ uniform("activity", "user_id") }})) as integer) as page_count,
    {{ after_days("4 + 6 * " ~ uniform("exposure time", "user_id")) }} as exposed_at,
    case variant
        when 'cached' then if(device = 'fast', 1.06, 0.85)
        when 'early' then if(os = 'android' and network = '3g', 1.5, 0.92)
        else 1
    end as factor
from assigned
