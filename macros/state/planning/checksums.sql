{#
    A scan's rows by day, with a checksum of all that is read from them and the first partition that they lie in.
    `with_samples` adds the parts of its `sample_rows`. `by_minute` cuts the days by their `minute_of_stamp`.
#}
{% macro day_checksums_select(scan, with_samples, by_minute) -%}
    {%- set columns = conq.read_columns(scan) | map("first") | list + (conq.copy_marks(scan) | list if conq.having(scan.metrics, "event_id") else []) -%}
select
    day_number,
    count(*) as row_count,
    sum(row_checksum) as day_checksum,
    {{ "min(conq_partition)" if scan.partition else conq.cast_as("null", "text") }} as first_partition,
    {{ conq.minute_of_stamp("stamp_us", scan.time_zone) if by_minute else -1 }} as minute_of_day
    {%- if with_samples %},
    max({{ conq.hash_probe() }}) as probe,
    min(row_identity) as first_sample,
    max(row_identity) as second_sample
    {%- endif %}
from (
    select
        events.*,
        {%- if by_minute %}
        {{ conq.stamp_of("conq_time") }} as stamp_us,
        {%- endif %}
        {%- if with_samples %}
        {{ conq.row_identity() }} as row_identity,
        {%- endif %}
        {{ conq.day_of("conq_time", scan.time_zone) if scan.time else conq.cast_as(0, "integer") }} as day_number,
        {{ conq.row_checksum(columns) }} as row_checksum
    from ({{ conq.event_columns(scan, with_partition=true) }}) as events
) as hashed_events
group by day_number{{ ", stamp_us" if by_minute }}
{%- endmacro %}


{#
    A checksum of the units by what assigns them, experiment and day of first exposure. The days before `first_day` are
    summed as day 1, and without exposures all experiments as ''. CUPED also rests on any `earlier_exposures`, from
    before a start.
#}
{% macro unit_checksums_select(job, units, earlier_exposures, first_day) -%}
    {%- set known = ["experiment", "unit", "variant", "arms", "exposed_at_us", "second_arm_day"] + conq.move_types(job) | list -%}
    {%- for dimension in job.unit_dimensions %}{% do known.append("segment_" ~ loop.index) %}{% endfor -%}
select assigned_by, of_experiment, day_number, sum(row_checksum) as day_checksum
from (
    select
        assigned_by,
        {{ "experiment" if job.exposures else conq.cast_as("''", "text") }} as of_experiment,
        case when exposed_day between 1 and {{ first_day - 1 }} then 1 else exposed_day end as day_number,
        row_checksum
    from (
        select
            assigned_by, experiment, {{ conq.day_of("exposed_at_us", job.settings.time_zone) }} as exposed_day,
            {{ conq.row_checksum(known) }} as row_checksum
        from {{ conq.from_item(units) }} as units
        {%- if earlier_exposures %}
        union all
        select
            {{ conq.cast_as("'exposures'", "text") }} as assigned_by, experiment, 1 as exposed_day,
            {{ conq.row_checksum(["unit", "exposed_at_us"]) }} as row_checksum
        from {{ conq.from_item(earlier_exposures) }} as exposures
        where kind = 'first_exposure' and not {{ conq.is_from_the_start(job, "event_day") }}
        {%- endif %}
    ) as hashed_units
) as dated_units
group by assigned_by, of_experiment, day_number
{%- endmacro %}


{#
    By metric and day from `first_day` on, the source's rows that a run's sketch accounts for, and whether its unit days
    hold as many events as its sketch. Only the sketch leaves out the events of a unit that has no first arm.
#}
{% macro rows_accounted_select(job, relations, run_id, first_day) -%}
    {%- set is_new = "run_id = " ~ conq.text_literal(run_id)
        ~ " and (event_day >= " ~ conq.day_constant(first_day) ~ " or event_day = " ~ conq.day_constant(0) ~ ")" -%}
    {%- set counts = "kind in ('events', 'in_unit_totals')" -%}
select
    metric,
    {{ conq.day_of_date("event_day") }} as day_number,
    sum(source_rows) as row_count,
    {%- if job.settings.unit_checks %}
    case when sum(in_unit_days) between sum(counted) and sum(counted + in_two_arms) then 1 else 0 end as is_alike
    {%- else %}
    1 as is_alike
    {%- endif %}
from (
    select
        metric,
        event_day,
        case
            {%- if job.exposures %}
            when experiment = {{ conq.text_literal(conq.all_label()) }}
            {%- else %}
            when kind not in ('not_exposed', 'pre_exposure', 'covariate')
            {%- endif %}
            then events + coalesce(tally, 0) else 0
        end as source_rows,
        case when {{ counts }} then events + coalesce(tally, 0) else 0 end as counted,
        case when kind = 'two_arms' then tally else 0 end as in_two_arms,
        0 as in_unit_days
    from {{ relations.sketch }} as sketch
    where {{ is_new }} and dimension = 'overall' and kind <> 'census'
    {%- if job.settings.unit_checks %}
    union all
    select metric, event_day, 0 as source_rows, 0 as counted, 0 as in_two_arms, events as in_unit_days
    from {{ relations.unit_days }} as unit_days
    where {{ is_new }} and dimension = 'overall'
    {%- endif %}
) as new_rows
group by metric, event_day
{%- endmacro %}


{#
    The days of one scan that changed while they were read: their checksums `before` and `after` differ, or the rows
    that are `accounted` for, by metric and day, are not the source's. The last shows a change that was undone in
    between. A row may be any number of events in the metrics that are `counted`.
#}
{% macro unsteady_days(outcomes, before, after, accounted, counted) %}
    {% set unsteady = [] %}
    {% for name, outcome in outcomes.items() %}
        {% set own = accounted.get(name, {}) %}
        {% for day in conq.days_in(before | list + after | list + own | list, outcome.read) %}
            {% set expected = {"rows": before[day].rows if day in before else 0, "is_alike": true} %}
            {% set found = own.get(day, dict(expected, rows=0)) %}
            {% set is_steady = before.get(day) == after.get(day) and (found.is_alike if name in counted else found == expected) %}
            {% do unsteady.append(day) if not is_steady %}
        {% endfor %}
    {% endfor %}
    {% do return(unsteady) %}
{% endmacro %}
