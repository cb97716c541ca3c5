{#
    One read of a scan that gives the cells of several stages, for an engine that charges by what it reads. Each event
    is joined to its units, copied for each pass and metric, and grouped by the keys of its pass; see `new_pass`.
    `countings` has one or two jobs over the same events, each with its `stages` and with where to read its `units` and
    any stored `exposures`. The result has the `select` and the types of its `columns`, or is none if no stage needs
    the scan.
#}
{% macro shared_read(countings, scan_number) %}
    {% set job = countings[0].job %}
    {% set scan = job.scans[scan_number] %}
    {% set passes, joins, units = [], [], [] %}
    {% for counting in countings %}
        {% set own = conq.scan_passes(counting.job, counting.job.scans[scan_number], counting.stages) %}
        {% set ways = own | map(attribute="joined_by") | select | unique | list %}
        {% for one in own %}
            {# A pass that needs no units takes the first join, which does not repeat an event within an experiment. #}
            {% do passes.append(dict(one, join=joins | length + ways.index(one.joined_by) if one.joined_by else 0)) %}
        {% endfor %}
        {% if ways %}
            {% set numbers = range(joins | length, joins | length + ways | length) | list %}
            {% do units.append(conq.shared_units(counting, counting.job.scans[scan_number], numbers)) %}
            {% do joins.extend(ways) %}
        {% endif %}
    {% endfor %}
    {% if not passes %}
        {% do return(none) %}
    {% endif %}
    {% set keys = conq.by_pass(passes, "group_by") %}
    {% set sums = conq.by_pass(passes, "sums") %}
    {% set types, given = {"conq_pass": "integer"}, {"conq_pass": "cells.conq_pass"} %}
    {% for name in keys %}
        {% set is_id = name in ["unit", "own_unit"] %}
        {% do types.update({"key_" ~ name: none if is_id else conq.shared_type(name)}) %}
        {% set key = "cells.key_" ~ name %}
        {% do given.update({"key_" ~ name: conq.unit_key(job, key) if name == "unit" else key}) %}
    {% endfor %}
    {% for name, by_sql in sums.items() | list %}
        {% do types.update({name: "integer" if name.endswith(("_count", "_us")) else "float"}) %}
        {% set typed = {} %}
        {% for sql, numbers in by_sql.items() %}{% do typed.update({conq.cast_as(sql, types[name]): numbers}) %}{% endfor %}
        {% do sums.update({name: conq.in_its_passes(typed, "conq_pass") if by_sql | length > 1 else by_sql | first}) %}
        {% do given.update({name: "cells." ~ name}) %}
    {% endfor %}
    {% set group = "conq_pass, key_" ~ keys | join(", key_") %}
    {% set select %}
with {{ conq.shared_events(job, scan, passes, joins, units) }},

keyed_events as (
    select
        placed_events.*
        {%- for name, sql in keys.items() %},
        {{ conq.in_its_passes(sql, "conq_pass") }} as key_{{ name }}
        {%- endfor %}
    from placed_events
    where {{ conq.pass_filters(passes, "filter", "conq_pass") }}
)

select {{ conq.select_list(types, given) }}
from (
    select {{ group }},
        {{- conq.named_columns(sums) }}
    from keyed_events
    group by {{ group }}
) as cells
    {% endset %}
    {% do return({"select": select | trim, "columns": types}) %}
{% endmacro %}


{# The passes of some stages over one scan. #}
{% macro scan_passes(job, scan, stages) %}
    {% set passes = conq.sketch_passes(job, scan, job.has_units) if "event_sketch" in stages else [] %}
    {% do passes.append(conq.unit_days_pass(job, scan, job.exposures is not none)) if "unit_days" in stages %}
    {% if "pre_sketch" in stages and scan.metrics | selectattr("cuped_days") | list %}
        {% do passes.append(conq.pre_exposure_pass(job, conq.adjusted_scan(scan))) %}
    {% endif %}
    {% do passes.append(conq.source_days_pass(job, scan)) if "last_whole_days" in stages %}
    {% do passes.append(conq.time_stamps_pass(job)) if "time_stamps" in stages and conq.is_cut_by_time(job, scan) %}
    {% do return(passes) %}
{% endmacro %}


{# CTEs that end in `placed_events`, with a row for each event, pass, metric and experiment. #}
{% macro shared_events(job, scan, passes, joins, units) -%}
    {%- set copies = [] -%}
    {%- for one in passes -%}
        {%- for metric_number in range(one.metrics) -%}
            {%- do copies.append([one.number, one.join, metric_number]) -%}
        {%- endfor -%}
    {%- endfor -%}
    {%- set columns = dict(conq.by_pass(passes, "columns"), **conq.by_pass(passes, "binning")) -%}
    {%- set by_experiment = [] -%}
    {%- for way in joins %}{% do by_experiment.append(loop.index0) if way == "experiment" %}{% endfor -%}
conq_events as (
    {{ conq.event_columns(scan) }}
),
{% if joins %}
conq_joined_units as (
    {%- set unit_types = conq.merged(units | map(attribute="types") | list) %}
    {%- for one in units %}
    {{ "union all " if not loop.first }}select
        {{- conq.select_list(unit_types, conq.columns_of("listed", one.types)) }},
        joins.conq_join as conq_join
        {%- if by_experiment %},
        {{ conq.joining_experiment(by_experiment, "listed.experiment") }} as conq_experiment
        {%- endif %}
    from ({{ one.select }}) as listed
    {{ conq.cross_join_rows(["conq_join"], one.joins | batch(1), "joins") }}
    {%- endfor %}
),
{% endif %}
copied_events as (
    select
        metrics.pass_number as conq_pass
        {%- for name, sql in columns.items() if name != "bin_or_reason" %},
        {{ conq.in_its_passes(sql, "metrics.pass_number") }} as {{ name }}
        {%- endfor %}
    from conq_events as events
    {%- if joins[1:] %}
    {{ conq.cross_join_rows(["conq_join"], range(joins | length) | batch(1), "joins") }}
    {%- endif %}
    {%- if joins %}
    left join conq_joined_units as units on units.unit = {{ conq.unit_key(job, "events.conq_unit") }}
        {%- if joins[1:] %}
        and units.conq_join = joins.conq_join
        {%- endif %}
        {%- if by_experiment %}
        {%- set label = conq.experiment_label("events.conq_experiment") %}
        and units.conq_experiment = {{ conq.joining_experiment(by_experiment, label) if joins[1:] else label }}
        {%- endif %}
    {%- endif %}
    {{ conq.cross_join_rows(["pass_number", "of_join", "metric_number"], copies, "metrics") }}
    where {{ "metrics.of_join = joins.conq_join and " if joins[1:] -}}
        {{ conq.pass_filters(passes, "where", "metrics.pass_number") }}
),

placed_events as (
    {%- set bin = "case when is_binned = 1 then " ~ conq.finite_bin("amount", job.settings.digits) ~ " else 0 end" %}
    select
        copied_events.*,
        case
            when reason is not null then reason
            {{ conq.value_branches("amount", bin) }}
        end as bin_or_reason
    from copied_events
)
{%- endmacro %}


{# SQL for the experiment by which a row is joined: its own in some joins, and the same for all rows in the others. #}
{% macro joining_experiment(numbers, experiment) -%}
    case when joins.conq_join in ({{ numbers | join(", ") }}) then {{ experiment }} else '' end
{%- endmacro %}


{#
    One job's units with all that its passes need of them: a `select`, its columns' `types`, and the numbers of its
    `joins`.
#}
{% macro shared_units(counting, scan, joins) %}
    {% set job, units = counting.job, counting.units %}
    {% set columns = conq.joined_unit_columns(job, scan, true)
        + ["experiment", "unit", "bucket", "arms", "variant"] %}
    {% if "pre_sketch" in counting.stages and scan.metrics | selectattr("cuped_days") | list %}
        {% set units = conq.with_pre_exposure_bounds(job, "units.*", units, counting.exposures) %}
        {% do columns.extend(conq.pre_exposure_bounds(job)) %}
    {% endif %}
    {% set types = {} %}
    {% for column in columns %}
        {% set name = column.split(" ")[-1] %}
        {% do types.update({name: none if name == "unit" else conq.shared_type(name)}) %}
    {% endfor %}
    {% set select = "select " ~ columns | unique(case_sensitive=true) | join(", ") ~ "\nfrom " ~ conq.from_item(units)
        ~ " as all_units\nwhere assigned_by = " ~ conq.text_literal(scan.assigned_by) %}
    {% do return({"select": select, "types": types, "joins": joins}) %}
{% endmacro %}


{# The type of a key or of a column of the units. Labels are text, whatever their type in the user's table. #}
{% macro shared_type(name) %}
    {% set is_label = modules.re.fullmatch("(unit_|first_|entry_|move_[0-9]+_)?(experiment|variant|segment_[0-9]+)", name) %}
    {% do return("text" if is_label else "integer") %}
{% endmacro %}


{# By each name in one `part` of some passes, and then by its SQL, the numbers of the passes that have it. #}
{% macro by_pass(passes, part) %}
    {% set found = {} %}
    {% for one in passes %}
        {% for name, sql in dict(one[part]).items() %}
            {% do found.setdefault(name, {}).setdefault(sql, []).append(one.number) %}
        {% endfor %}
    {% endfor %}
    {% do return(found) %}
{% endmacro %}


{# SQL that gives each of those in its own passes, and NULL in the others. #}
{% macro in_its_passes(by_sql, number) -%}
    case
        {%- for sql, numbers in by_sql.items() %} when {{ number }} in ({{ numbers | join(", ") }}) then {{ sql }}
        {%- endfor %} end
{%- endmacro %}


{#
    The filter that holds each row to one `part` of its own pass. It is one CASE, as a planner may copy a long column's
    SQL into each condition of an AND, and then be unable to compile them.
#}
{% macro pass_filters(passes, part, number) -%}
    {%- for one in passes if one[part] -%}
        {{ "case" if loop.first }}
        when {{ number }} = {{ one.number }} then ({{ one[part] }}){{ " else true end" if loop.last }}
    {%- else -%}
        1 = 1
    {%- endfor -%}
{%- endmacro %}


{#
    A copy of a job whose scans list the metrics with CUPED first. Their columns then have the same numbers in the
    pre-exposure pass as in the others.
#}
{% macro with_adjusted_metrics_first(job) %}
    {% set scans = [] %}
    {% for scan in job.scans %}
        {% set metrics = scan.metrics | selectattr("cuped_days") | list
            + scan.metrics | rejectattr("cuped_days") | list %}
        {% do scans.append(conq.scan_of(scan, metrics)) %}
    {% endfor %}
    {% do return(conq.replaced(job, {"scans": scans})) %}
{% endmacro %}
