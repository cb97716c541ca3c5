select experiment, user_id, device, os, model, variant, exposed_at
from {{ ref("users") }}
where exposed_at < {{ after_days(var("days")) }}
