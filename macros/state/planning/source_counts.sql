{# The exposures by experiment and day: all rows, the usable ones, and the first time among those. #}
{% macro exposure_counts_select(job) -%}
select
    experiment, day_number, count(*) as row_count, count(case when left_out is null then 1 end) as usable_rows,
    coalesce(min(case when left_out is null then time_us end), 0) as earliest_us
from (
    select conq_experiment as experiment, {{ conq.day_of("conq_time") }} as day_number, conq_time as time_us, conq_left_out as left_out
    from ({{ conq.exposure_rows(conq.storing_job(job)) }}) as exposure_rows
) as source_days
group by experiment, day_number
{%- endmacro %}
