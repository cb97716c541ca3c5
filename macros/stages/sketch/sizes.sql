{# The size of a sketch, as one row whose columns are named after the limits, but for its most `segments` in a dimension. The arms of some `others` count too. #}
{% macro sketch_sizes(job, sketch, others=none) -%}
with arms as (
    select distinct {{ conq.arm_key() | join(", ") }}, stratum
    from {{ conq.from_item(sketch) }} as sketch
    where kind = 'events'
    {%- if others %}
    union all
    select distinct {{ conq.arm_key() | join(", ") }}, {{ conq.cast_as("''", "text") }} as stratum from {{ conq.from_item(others) }} as others
    {%- endif %}
),

breakdowns as (
    select experiment, count(distinct variant) as variant_count, count(distinct segment) as segment_count,
        count(distinct stratum) as stratum_count
    from arms
    group by {{ conq.slice_key() | reject("eq", "segment") | join(", ") }}
)

select
    count(distinct experiment) as experiments,
    max(variant_count) as variants,
    max(segment_count) as segments,
    max(stratum_count) as strata,
    sum(least(segment_count, {{ job.settings.max_segments }})) as slices
from breakdowns
{%- endmacro %}
