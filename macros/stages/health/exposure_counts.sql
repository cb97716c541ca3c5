{# The rows of the exposures that were left out, as a part of all. `counted` has them by experiment and reason, which may be NULL. #}
{% macro exposure_counts(counted) -%}
    {%- set everyone = conq.cast_as(conq.text_literal(conq.all_label()), "text") -%}
    select experiment, {{ everyone }} as metric, {{ everyone }} as variant, measure, amount, out_of
    from (
        select experiment, reason as measure, sum(row_count) as amount, sum(sum(row_count)) over () as out_of
        from {{ conq.from_item(counted) }} as exposure_tallies
        group by experiment, reason
    ) as counted
    where measure is not null
{%- endmacro %}


{# Those counts, from the table of exposures itself. #}
{% macro counted_exposures(job) -%}
    select conq_experiment as experiment, conq_left_out as reason, count(*) as row_count
    from (
    {{ conq.exposure_rows(job) }}
    ) as exposure_rows
    group by conq_experiment, conq_left_out
{%- endmacro %}
