{# The copies made of a scan's cells: a row per metric and dimension, each dimension's segment, each metric's stratum, and the columns they need. #}
{% macro breakdowns(job, scan, alias) %}
    {% set names = ["overall"] %}
    {% set segments = ["'overall'"] %}
    {% set columns = [] %}
    {% for dimension in scan.dimensions %}
        {% do names.append(dimension.name) %}
        {% do columns.append("segment_" ~ loop.index) %}
        {% do segments.append(conq.label(alias ~ "." ~ columns[-1])) %}
    {% endfor %}
    {% for dimension in job.unit_dimensions %}
        {% do names.append(dimension.name) %}
        {% do columns.append("unit_segment_" ~ loop.index) %}
        {% do segments.append(alias ~ "." ~ columns[-1]) %}
    {% endfor %}
    {% set labels, rows, strata = {}, [], [] %}
    {% for name in names %}{% do labels.update({name: segments[loop.index0]}) %}{% endfor %}
    {% for metric in scan.metrics %}
        {% set number = loop.index0 %}
        {# A unit-level metric is binned later, from its units' totals. Here its events are only tallied. #}
        {% do rows.append([number, metric.name, 0, "overall", "in_unit_totals" if metric.per_unit else "events"]) %}
        {% do rows.append([number, metric.name, 0, "overall", "rows_read"]) if job.exposures %}
        {% do rows.append([number, metric.name, 0, "day_counts", "day_counts"]) if conq.adds_day_counts(job, scan) %}
        {% for dimension in metric.dimensions if not metric.per_unit %}
            {% if dimension.parts %}
                {% do names.append(dimension.name) %}
                {% do segments.append(conq.crossed_label(dimension, labels)) %}
            {% endif %}
            {% do rows.append([number, metric.name, names.index(dimension.name), dimension.name, "events"]) %}
        {% endfor %}
        {% for place, dimension in conq.numbered_unit_dimensions(job, metric) if not metric.per_unit %}
            {% do rows.append([number, metric.name, scan.dimensions | length + place, dimension.name, "events"]) %}
        {% endfor %}
    {% endfor %}
    {% for metric in conq.having(scan.metrics, "covariate") %}
        {% do columns.append("covariate_bin") if loop.first %}
        {% for row in rows | selectattr("1", "eq", metric.name) | selectattr("4", "eq", "events") | list %}
            {% do rows.append(row[:4] + ["covariate"]) %}
        {% endfor %}
    {% endfor %}
    {% for metric in scan.metrics %}{% do strata.append(conq.stratum_label(metric, labels) if metric.stratify_by else "''") %}{% endfor %}
    {% do return({"rows": rows, "segments": segments, "strata": strata, "columns": columns}) %}
{% endmacro %}


{# The CTE `labelled_cells`, from a scan's `cells`: those copies, each with its labels and its kind. #}
{% macro labelled_cells(job, scan, units, breakdowns) -%}
    {%- set labels = conq.placed_labels(job, scan, units, "cells") -%}
    {%- set counts = "cells.bin_or_reason < " ~ conq.reason_code() -%}
    {%- set in_a_bin = counts ~ " and breakdowns.counted_as = 'events'" -%}
    {%- set unplaced = "cells.bin_or_reason in (" ~ conq.reason_code("no_unit") ~ ", " ~ conq.reason_code("no_time") ~ ")" -%}
    {%- set of_an_arm = "breakdowns.counted_as <> 'rows_read' and not " ~ unplaced -%}
    {%- set everyone = conq.text_literal(conq.all_label()) -%}
    {#- The check of placeholders counts a unit-level metric's negative events, so their tally has the bin -1. -#}
    {%- set marks_negatives = " when breakdowns.counted_as = 'in_unit_totals' and cells.bin_or_reason < 0 then -1"
        if scan.metrics | selectattr("per_unit") | list else "" -%}
    {%- set is_covariate = "breakdowns.counted_as = 'covariate'" if "covariate_bin" in breakdowns.columns -%}
    {%- set adds_days = conq.adds_day_counts(job, scan) -%}
labelled_cells as (
    select
        {%- for key in ["experiment", "variant"] %}
        {%- if job.exposures %}
        case when breakdowns.counted_as = 'rows_read' or {{ unplaced }} then {{ everyone }} else {{ labels[key] }} end as {{ key }}_label,
        {%- else %}
        {{ labels[key] }} as {{ key }}_label,
        {%- endif %}
        {%- endfor %}
        {{ conq.date_of_day("cells.counted_day") if adds_days else labels.event_day }} as event_day,
        breakdowns.metric as metric,
        breakdowns.dimension as dimension,
        {{ conq.pick("breakdowns.dimension_number", breakdowns.segments) }} as segment,
        case
            when {{ counts }} or breakdowns.counted_as = 'rows_read'{{ " or " ~ is_covariate if is_covariate }} then breakdowns.counted_as
            else {{ conq.reason_name("cells.bin_or_reason") }}
        end as kind,
        {%- for name, column in {"bin": "bin_or_reason", "low": "smallest", "high": "largest"}.items() %}
        case when {{ in_a_bin }} then cells.{{ column }}{{ marks_negatives if name == "bin" }}
            {{- " when " ~ is_covariate ~ " then cells.covariate_bin" if is_covariate and name == "bin" }} end as cell_{{ name }},
        {%- endfor %}
        case when {{ in_a_bin }} then cells.summed end as cell_total,
        {%- for name in conq.sums_of(scan.metrics) %}
        cells.summed_{{ name }} as cell_{{ name }},
        {%- endfor %}
        {%- if conq.keeps_cohorts(job, scan) %}
        case when {{ of_an_arm }} and ({{ counts }} or cells.bin_or_reason >= {{ conq.reason_code("filtered_out") }}) then cells.closing_day else 0 end as cohort_day,
        {%- endif %}
        {%- if conq.has_strata(job) %}
        {%- set stratum = conq.pick("breakdowns.metric_number", breakdowns.strata) %}
        case when {{ in_a_bin }}{{ " or " ~ is_covariate if is_covariate }} then {{ stratum if job.stored
            else conq.phased_stratum(job, stratum, labels.experiment, "cells.entry_phase_day", "cells.event_phase_day") }}
            {%- if job.most_moves and not job.stored %}
            when {{ of_an_arm }} then {{ conq.phased_stratum(job, "''", labels.experiment, "cells.entry_phase_day", "cells.event_phase_day") }}
            {%- endif %} else '' end as cell_stratum,
        {%- endif %}
        {%- if job.has_phases %}
        case when {{ of_an_arm }} then cells.entry_phase_day else 0 end as entry_day,
        {%- endif %}
        {%- if job.most_moves %}
        case when {{ of_an_arm }} and cells.entry_variant <> {{ everyone }}
            and (cells.entry_variant <> {{ labels.variant }}{{ " or cells.second_arm_day > 0" if job.stored }}) then cells.entry_variant else '' end as entry_arm,
        {%- endif %}
        {%- if job.stored %}
        case when {{ of_an_arm }} then {{ labels.second_arm_on }} else {{ conq.day_constant(0) }} end as marked_on,
        case when {{ of_an_arm }} and {{ labels.second_arm_on }} > {{ conq.day_constant(0) }} then {{ labels.logged_variant }} else '' end as marked_as,
        {%- endif %}
        case when {{ of_an_arm }} then cells.bucket end as cell_bucket,
        cells.event_count as event_count
    from cells
    {{ conq.cross_join_rows(
        ["metric_number", "metric", "dimension_number", "dimension", "counted_as"], breakdowns.rows, "breakdowns"
    ) }}
    where {{ "cells.metric_number" if scan.metrics | length > 1 else 0 }} = breakdowns.metric_number
        {%- if is_covariate %}
        and ((not {{ is_covariate }} and ({{ counts }} or breakdowns.dimension_number = 0)) or ({{ is_covariate }} and {{ conq.gives_a_covariate() }}))
        {%- else %}
        and ({{ counts }} or breakdowns.dimension_number = 0)
        {%- endif %}
        {%- if conq.having(scan.metrics, "count") %}
        and cells.event_count > 0
        {%- endif %}
        {%- if adds_days %}
        and (cells.counted_day > 0) = (breakdowns.counted_as = 'day_counts')
        {%- endif %}
        {%- if job.exposures %}
        -- Rows outside an experiment are not stored with it: they are the rows read, less its own.
        and case
            when breakdowns.counted_as = 'rows_read' then not {{ unplaced }}{{ " and cells.first_copy = 1" if job.overlapping }}
            when {{ unplaced }} then {{ "cells.first_copy = 1" if job.overlapping else "1 = 1" }}
            else cells.bin_or_reason <> {{ conq.reason_code("not_exposed") }}
        end
        {%- endif %}
)
{%- endmacro %}
