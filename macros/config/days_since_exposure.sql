{# The built-in dimension that shows whether an effect fades. A column of the same name takes its place. #}
{% macro means_days_since_exposure(scan, name) %}
    {% set table = scan.table %}
    {% set is_likely = scan.timed and not table.assumes_columns %}
    {% do return(name == "days_since_exposure" and (not conq.find_column(table, name) if table.columns else is_likely)) %}
{% endmacro %}


{# What it reads of an event. Its label comes from the join to the units, and an event from before an exposure keeps this one. #}
{% macro days_since_exposure_mark() %}
    {% do return(conq.cast_as("'before'", "text")) %}
{% endmacro %}


{% macro check_days_since_exposure(spec, scan, has_units, owner) %}
    {% set has_exposures = scan.assigned_by == "exposures" %}
    {% if not scan.timed %}
        {% do conq.refuse("days_since_exposure needs a time column in " ~ owner ~ (", and one in the exposures too." if has_exposures else ".")) %}
    {% elif not has_units %}
        {% do conq.refuse("days_since_exposure needs each unit's first event, which conq does not look for with unit_checks: false. "
            ~ "Turn unit_checks on.") %}
    {% elif spec.get("per_unit") and not has_exposures %}
        {% do conq.refuse("With per_unit, days_since_exposure in " ~ owner ~ " needs exposures, because conq adds up a unit's events "
            ~ "before it knows the unit's first day. Give exposures, or remove days_since_exposure.") %}
    {% endif %}
{% endmacro %}


{% macro has_days_since_exposure(scan) %}
    {% do return("days_since_exposure" in scan.dimensions | map(attribute="name") | list
        and conq.days_since_exposure_mark() in scan.dimensions | map(attribute="sql") | list) %}
{% endmacro %}


{# SQL for its label, from SQL for the calendar days between a unit's first exposure and an event. #}
{% macro days_since_exposure_label(days) -%}
    case{% for last, label in [[0, "0"], [1, "1"], [3, "2-3"], [7, "4-7"], [14, "8-14"]] %} when {{ days }} <= {{ last }} then '{{ label }}'{% endfor %} else '15+' end
{%- endmacro %}


{# Whether a job must know on which day each event's unit entered. #}
{% macro needs_entry_days(job) %}
    {% for scan in job.scans if scan.dimensions and conq.has_days_since_exposure(scan) %}{% do return(true) %}{% endfor %}
    {% do return(job.has_phases) %}
{% endmacro %}
