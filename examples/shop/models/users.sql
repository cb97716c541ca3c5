-- Made-up users in three experiments:
--   image_cache  slows fast devices by 6%, and speeds up slow ones by 15%
--   preload      speeds up everyone by 8%
--   lazy_images  does nothing, but its slowest loads never report their time
select
    user_id,
    if({{ uniform("device", "user_id") }} < 0.8, 'fast', 'slow') as device,
    if(device = 'fast', 600, 2400) * exp(0.3 * {{ normal("speed", "user_id") }}) as typical_ms,
    ceil(-10 * ln({{ uniform("activity", "user_id") }}))::integer as page_count,

    case when user_id < 50000 then 'image_cache' when user_id < 80000 then 'preload' else 'lazy_images' end as experiment,
    {{ uniform("arm", "user_id") }} < if(experiment = 'preload', 0.2, 0.5) as is_treated,
    if(is_treated, case experiment when 'image_cache' then 'cached' when 'preload' then 'early' else 'lazy' end, 'control') as variant,
    {{ after_days("4 + 6 * " ~ uniform("exposure time", "user_id")) }} as exposed_at,
    case variant when 'cached' then if(device = 'fast', 1.06, 0.85) when 'early' then 0.92 else 1 end as factor
from range(95000) as ids (user_id)
