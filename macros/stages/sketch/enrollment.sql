{#
    How many units each day's exposures brought, by arm and bucket, with a checksum of what is known of them: the rows of
    kind 'census'. `definition` says which dimensions the checksum covers. Rows that are to be `stored` mark second arms.
    `with_moves` adds rows for the units that moved into an arm that day, which have a checksum and a tally of 0.
#}
{% macro enrollment(job, units, stored, with_moves=true) -%}
    {%- set has_moves = with_moves and conq.enrolls_moves(job) -%}
    {%- set rows = [] -%}
    {%- for scan in job.scans if scan.timed -%}
        {%- for metric in scan.metrics %}{% do rows.append([scan.assigned_by, metric.name]) %}{% endfor -%}
    {%- endfor -%}
    {%- set keys = "assigned_by, experiment, variant, bucket, exposed_on" ~ (", second_arm_day" if stored else "") ~ (", is_move" if has_moves else "") -%}
select
    {{- conq.sketch_row(job.settings, {
        "experiment": "arrivals.experiment",
        "metric": "metrics.metric",
        "variant": "arrivals.variant",
        "bucket": "arrivals.bucket",
        "kind": "'census'",
        "tally": "arrivals.unit_count",
        "checksum": "arrivals.cell_checksum",
        "definition": "case when arrivals.is_move = 1 then 'moves' else " ~ conq.checksum_scope(job) ~ " end"
            if has_moves else conq.checksum_scope(job),
        "event_day": "arrivals.exposed_on",
        "second_arm_on": conq.date_of_day("arrivals.second_arm_day") if stored else conq.day_constant(0),
        "entry_variant": "case when arrivals.second_arm_day > 0 then arrivals.variant else '' end" if stored and job.most_moves else "''",
        "logged_variant": "case when arrivals.second_arm_day > 0 then " ~ conq.text_literal(conq.all_label()) ~ " else '' end" if stored else "''",
    }) }}
from (
    select {{ keys }}, {{ "sum(1 - is_move)" if has_moves else "count(*)" }} as unit_count, sum(units.unit_checksum) as cell_checksum
    from {{ conq.from_item(conq.entries_and_moves(job, units) if has_moves else units) }} as units
    {%- set first_days = job.scans | selectattr("timed") | map(attribute="first_day") | list %}
    {%- if none not in first_days %}
    where exposed_on >= {{ conq.day_constant(first_days | min) }} or exposed_on = {{ conq.day_constant(0) }}
    {%- endif %}
    group by {{ keys }}
) as arrivals
inner join ({{ conq.constant_rows(["assigned_by", "metric"], rows) }}
) as metrics on metrics.assigned_by = arrivals.assigned_by
{%- endmacro %}


{# Whether the enrollment has the units' moves. Without exposures, a move cannot arrive apart from its events. #}
{% macro enrolls_moves(job) %}
    {% do return(job.most_moves and job.exposures) %}
{% endmacro %}


{#
    The units, and a further row for each move, with its arm, its day and a checksum of its time. Moves from a unit's second
    within one phase on are left out, since how many of those are known depends on the number of phases.
#}
{% macro entries_and_moves(job, units) -%}
    {%- set moves, zone = conq.move_columns(job), job.settings.time_zone -%}
    {%- set phases = {} -%}
    {%- for time, _ in moves -%}
        {%- do phases.update({"phase_" ~ loop.index: conq.phase_start(job, "experiment", conq.day_of(time, zone))}) -%}
    {%- endfor -%}
select
    assigned_by, experiment, unit, bucket, is_move,
    coalesce(moved_to, steps.variant) as variant,
    case when is_move = 1 then {{ conq.date_of_day(conq.day_of("moved_us", zone)) }} else steps.exposed_on end as exposed_on,
    (1 - is_move) * steps.second_arm_day as second_arm_day,
    case
        when is_move = 1 then {{ conq.md5_integer("unit || '|' || " ~ conq.cast_as("moved_us", "text")) }} else steps.unit_checksum
    end as unit_checksum
from (
    select
        phased.*,
        case when numbers.move_number > 0 then 1 else 0 end as is_move,
        case numbers.move_number{% for _, variant in moves %} when {{ loop.index }} then {{ variant }}{% endfor %} end as moved_to,
        case
            {%- for time, _ in moves %}
            {%- if not loop.first %}
            when phase_{{ loop.index }} = phase_{{ loop.index0 }} then null
            {%- endif %}
            when numbers.move_number = {{ loop.index }} then {{ time }}
            {%- endfor %}
        end as moved_us
    from {{ conq.from_item(conq.in_steps(units, [phases])) }} as phased
    {{ conq.cross_join_rows(["move_number"], range(moves | length + 1) | batch(1), "numbers") }}
) as steps
where is_move = 0 or moved_us is not null
{%- endmacro %}


{# SQL for a digest of the dimensions that the checksums cover. #}
{% macro checksum_scope(job) %}
    {% do return(conq.text_literal(conq.digest(job.unit_dimensions | map(attribute="name") | list))) %}
{% endmacro %}


{# Whether a job's sketch holds its enrollment. #}
{% macro has_enrollment(job) %}
    {% do return(job.stored and job.has_units and job.scans | selectattr("timed") | list | length > 0) %}
{% endmacro %}
