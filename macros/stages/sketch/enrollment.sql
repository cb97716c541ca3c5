{#
    How many units each day's exposures brought, by arm and bucket, with a checksum of what is known of them: the rows of
    kind 'census'. `definition` says which dimensions the checksum covers. Rows that are to be `stored` mark second arms.
#}
{% macro enrollment(job, units, stored) -%}
    {%- set rows = [] -%}
    {%- for scan in job.scans if scan.timed -%}
        {%- for metric in scan.metrics %}{% do rows.append([scan.assigned_by, metric.name]) %}{% endfor -%}
    {%- endfor -%}
    {%- set keys = "assigned_by, experiment, variant, bucket, exposed_on" ~ (", second_arm_day" if stored else "") -%}
select
    {{- conq.sketch_row(job.settings, {
        "experiment": "arrivals.experiment",
        "metric": "metrics.metric",
        "variant": "arrivals.variant",
        "bucket": "arrivals.bucket",
        "kind": "'census'",
        "tally": "arrivals.unit_count",
        "checksum": "arrivals.cell_checksum",
        "definition": conq.checksum_scope(job),
        "event_day": "arrivals.exposed_on",
        "second_arm_on": conq.date_of_day("arrivals.second_arm_day") if stored else conq.day_constant(0),
        "entry_variant": "case when arrivals.second_arm_day > 0 then arrivals.variant else '' end" if stored and job.most_moves else "''",
        "logged_variant": "case when arrivals.second_arm_day > 0 then " ~ conq.text_literal(conq.all_label()) ~ " else '' end" if stored else "''",
    }) }}
from (
    select {{ keys }}, count(*) as unit_count, sum(units.unit_checksum) as cell_checksum
    from {{ conq.from_item(units) }} as units
    {%- set first_days = job.scans | selectattr("timed") | map(attribute="first_day") | list %}
    {%- if none not in first_days %}
    where exposed_on >= {{ conq.day_constant(first_days | min) }} or exposed_on = {{ conq.day_constant(0) }}
    {%- endif %}
    group by {{ keys }}
) as arrivals
inner join ({{ conq.constant_rows(["assigned_by", "metric"], rows) }}
) as metrics on metrics.assigned_by = arrivals.assigned_by
{%- endmacro %}


{# SQL for a digest of the dimensions that the checksums cover. #}
{% macro checksum_scope(job) %}
    {% do return(conq.text_literal(conq.digest(job.unit_dimensions | map(attribute="name") | list))) %}
{% endmacro %}


{# Whether a job's sketch holds its enrollment. #}
{% macro has_enrollment(job) %}
    {% do return(job.stored and job.has_units and job.scans | selectattr("timed") | list | length > 0) %}
{% endmacro %}
