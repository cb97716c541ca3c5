{# How many units each day's exposures brought, by arm and bucket, with a checksum of what is known of them. #}
{% macro enrollment(job, units, scans) -%}
    {%- set known = ["units.unit", conq.cast_as("coalesce(units.exposed_at_us, 0)", "text")] -%}
    {%- for dimension in job.unit_dimensions -%}
        {%- do known.append("units.segment_" ~ loop.index) -%}
    {%- endfor -%}
    {%- set rows = [] -%}
    {%- for scan in scans if scan.daily -%}
        {%- for metric in scan.metrics %}{% do rows.append([scan.assigned_by, metric.name]) %}{% endfor -%}
    {%- endfor -%}
select
    {{- conq.sketch_row(job.settings, {
        "experiment": "arrivals.experiment",
        "metric": "metrics.metric",
        "variant": "arrivals.variant",
        "bucket": "arrivals.bucket",
        "kind": "'census'",
        "tally": "arrivals.unit_count",
        "checksum": "arrivals.unit_checksum",
        "event_day": "arrivals.exposed_on",
    }) }}
from (
    select
        assigned_by, experiment, variant, bucket, exposed_on,
        count(*) as unit_count,
        sum({{ conq.md5_integer(known | join(" || '|' || ")) }}) as unit_checksum
    from {{ conq.from_item(units) }} as units
    {%- set first_days = scans | selectattr("daily") | map(attribute="first_day") | list %}
    {%- if none not in first_days %}
    where exposed_on >= {{ conq.day_constant(first_days | min) }} or exposed_on = {{ conq.day_constant(0) }}
    {%- endif %}
    group by assigned_by, experiment, variant, bucket, exposed_on
) as arrivals
inner join ({{ conq.constant_rows(["assigned_by", "metric"], rows) }}
) as metrics on metrics.assigned_by = arrivals.assigned_by
{%- endmacro %}
