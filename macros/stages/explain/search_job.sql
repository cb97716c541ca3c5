{# How large a search for segments may be. #}
{% macro search_limits() %}
    {% do return({"columns": 12, "candidates": 10000, "comparisons": 20}) %}
{% endmacro %}


{# Refuse a number of columns that cannot be searched. It is known before any table is opened. #}
{% macro check_search_width(count) %}
    {% set most = conq.search_limits().columns %}
    {% if not count %}
        {% do conq.refuse("There is no column to search. Name each column with by (--by), such as the OS, the network and the country.") %}
    {% elif count > most %}
        {% do conq.refuse(
            "explain searches at most " ~ most ~ " columns and their pairs, and " ~ count ~ " are given. "
            ~ "Leave out the least likely ones, or search in several runs."
        ) %}
    {% endif %}
{% endmacro %}


{# Refuse a metric that the search cannot take apart, from its keys as they are given. #}
{% macro check_searchable(spec) %}
    {% set reasons = {
        "per_unit": "A unit's total can span several segments. Search the events themselves, or a table with one row for each unit.",
        "value_low": "A histogram's buckets do not say how far the values inside them moved. Search the raw events, or use analyze with by.",
    } %}
    {% for key, reason in reasons.items() if spec.get(key) is not none %}
        {% do conq.refuse("explain cannot search a metric with " ~ key ~ ". " ~ reason) %}
    {% endfor %}
{% endmacro %}


{# The columns that a job's one metric is searched by, those of the exposures first. By name, SQL for their label over some `placed_events`. #}
{% macro search_columns(job, alias="placed_events") %}
    {% set breakdowns, columns = conq.breakdowns(job, job.scans[0], alias), {} %}
    {% set rows = breakdowns.rows | selectattr("2") | list %}
    {% for row in rows | selectattr("3", "in", job.metrics[0].unit_dimensions) | list + rows %}
        {% do columns.update({row[3]: breakdowns.segments[row[2]]}) %}
    {% endfor %}
    {% do return(columns) %}
{% endmacro %}


{# The `columns` of `placed_events` that give an event its stratum, and SQL for that `stratum` over the CTE `cells`. #}
{% macro search_strata(job, units) %}
    {% set scan, names, keys = job.scans[0], job.metrics[0].stratify_by, [] %}
    {% for prefix, dimensions in {"segment_": scan.dimensions, "unit_segment_": job.unit_dimensions}.items() %}
        {% for dimension in dimensions %}{% do keys.append(prefix ~ loop.index) if dimension.name in names %}{% endfor %}
    {% endfor %}
    {% do keys.extend(conq.phase_columns(job, scan) | map("first")) if job.has_phases %}
    {% do return({"columns": keys, "stratum": conq.phased_stratum(
        job, conq.breakdowns(job, scan, "cells").strata[0], conq.placed_labels(job, scan, units, "cells").experiment,
        "cells.entry_phase_day", "cells.event_phase_day"
    )}) %}
{% endmacro %}


{# The filter for a segment, which is a list of pairs of a column's place and a label. `labels` has SQL for each column. #}
{% macro is_in_segment(segment, labels) -%}
    ({% for place, label in segment %}{{ " and " if not loop.first }}{{ labels[place] }} = {{ conq.text_literal(label) }}{% endfor %})
{%- endmacro %}


{# The filter for the `placed_events` that count. `last_whole_day` decides which windows have closed. #}
{% macro is_searched(job, last_whole_day) -%}
    {%- set needs_closed = conq.experiment_has(job, "complete_windows", "placed_events.experiment") -%}
    bin_or_reason < {{ conq.reason_code() }}
    {%- if needs_closed %} and not ({{ needs_closed }} and {{ conq.is_open(
        job, conq.nothing_staged(), "closing_day", "placed_events.experiment", none, last_whole_day
    ) }}){% endif %}
{%- endmacro %}


{# A copy of a job whose one metric is capped at a value, such as the one that its `cap_quantile` came to among all events. #}
{% macro with_fixed_cap(job, cap) %}
    {% set cuts = (job.metrics[0].thresholds | list + [cap]) | unique | sort %}
    {% do return(conq.with_changed_metric(job, {"cap": cap, "cap_quantile": none, "cuts": cuts})) %}
{% endmacro %}


{# A copy of a job that gives the whole population alone, with one of the `search_columns` added to its `stratify_by`. #}
{% macro stratified_by(job, name) %}
    {% set metric = job.metrics[0] %}
    {% set own = metric.dimensions | selectattr("name", "eq", name) | list %}
    {% set parts = own[0].parts | list if own and own[0].parts else own %}
    {% set added = (parts | map(attribute="name") | list or [name]) | reject("in", metric.stratify_by) | list %}
    {% do return(conq.without_dimensions(conq.with_changed_metric(job, {
        "stratify_by": metric.stratify_by | list + added,
        "stratum_dimensions": metric.stratum_dimensions | list + parts | selectattr("sql") | selectattr("name", "in", added) | list,
    }))) %}
{% endmacro %}


{% macro with_changed_metric(job, changes) %}
    {% set metric = conq.replaced(job.scans[0].metrics[0], changes) %}
    {% do return(conq.replaced(job, {"scans": [conq.scan_of(job.scans[0], [metric])], "metrics": [metric]})) %}
{% endmacro %}


{# A copy of a job that reads the exposures of one experiment, and counts by its rules, without its plan or its verdict. #}
{% macro for_one_experiment(job, name) %}
    {% set experiment = conq.replaced(conq.experiment_named(job, name), {
        "name": "*", "planned_days": none, "timeline": none, "declines_timeline": none, "rules": none,
        "guarded_dimensions": none, "accept": [], "metrics": none, "unit_type": none,
    }) %}
    {% set most_moves = conq.most_moves({"*": experiment}) %}
    {% set changes = {
        "experiments": {"*": experiment}, "has_phases": experiment.phases is not none,
        "most_moves": most_moves, "keeps_first_arms": most_moves > 0 or experiment.two_arms == "first",
    } %}
    {% if job.overlapping %}
        {% set is_chosen = conq.experiment_label(job.exposures.experiment) ~ " = " ~ conq.text_literal(name) %}
        {% set where = "(" ~ [job.exposures.where, is_chosen] | select | join(" and ") ~ ")" %}
        {% do changes.update({"exposures": conq.replaced(job.exposures, {"where": where})}) %}
    {% endif %}
    {% do return(conq.replaced(job, changes)) %}
{% endmacro %}
