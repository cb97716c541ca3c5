{# The keys of one metric. #}
{% macro metric_keys() %}
    {% do return([
        "name", "model", "source", "unit", "variant", "experiment", "time", "partition", "since",
        "value", "expression", "where", "drop_zeros", "per_unit", "by", "better", "renamed_from", "thresholds", "cuped_days", "value_unit",
        "unit_type", "value_high", "cap", "cap_quantile", "stratify_by",
    ] + conq.row_keys() | list) %}
{% endmacro %}


{# The part of a metric that says what is measured. #}
{% macro resolve_metric(spec, scan, all_exposures, settings, owner) %}
    {% set own_exposures = conq.own_exposures(spec, all_exposures, owner) %}
    {% set exposures = own_exposures[0] if own_exposures else none %}
    {% set from_exposures = exposures.dimensions | map(attribute="name") | reject("in", exposures.attributes) | list if exposures else [] %}
    {% set own_by = conq.dimension_names_in(spec.by) if spec.get("by") is not none else [] %}
    {% set from_exposures = from_exposures + own_by | select("in", exposures.attributes if exposures else []) | list %}
    {% set by = own_by | reject("in", from_exposures) | list %}
    {% set dimensions = conq.metric_dimensions(
        by, spec, scan, exposures.dimensions | map(attribute="name") | list if exposures else [], exposures or settings.unit_checks, owner
    ) if by else [] %}
    {% set strata = {"names": [], "dimensions": []} if spec.get("stratify_by") is none else conq.resolve_strata(spec, scan, exposures, owner) %}
    {% do conq.check_choice("drop_zeros of " ~ owner, spec.get("drop_zeros") or false, [true, false]) %}
    {% for key, choices in [["per_unit", ["sum", "count", "mean", "max"]], ["better", ["lower", "higher"]]]
        if spec.get(key) is not none %}
        {% do conq.check_choice(key ~ " of " ~ owner, spec[key], choices) %}
    {% endfor %}
    {% set usual_days = settings.cuped_days if spec.get("covariate") is none else 0 %}
    {% set cuped_days = usual_days if spec.get("cuped_days") is none else spec.cuped_days %}
    {% do conq.check_range("cuped_days of " ~ owner, cuped_days, conq.limits().ranges.cuped_days) %}
    {% set is_plain = spec | length == spec | reject("in", ["value_low", "value_high", "cap", "cap_quantile"]) | list | length %}
    {% set spec = spec if is_plain else conq.checked_value_keys(spec, scan.table, owner) %}
    {% set thresholds, cap = conq.threshold_list(spec.get("thresholds"), owner), spec.get("cap") %}
    {% set measured = conq.metric_value(spec, scan.table, owner) %}
    {% set of_rows = conq.resolve_row_keys(spec, scan.table, owner) %}
    {% set counted = conq.canonical_columns(spec, ["unit", "variant", "experiment", "time"]) + [
        scan.table.name,
        scan.since,
        conq.canonical_value(spec.get("value") if spec.get("expression") is none else spec.expression),
        conq.canonical_sql(spec.get("where")),
        spec.get("drop_zeros") == true and not spec.get("per_unit"),
    ] + of_rows.definition %}
    {% set read = conq.read_dimensions({"dimensions": dimensions, "stratum_dimensions": strata.dimensions})
        | rejectattr("sql", "eq", conq.days_since_exposure_mark()) | map(attribute="name") | list if by or strata.names else [] %}
    {% set definitions = [] %}
    {% for table in all_exposures %}{% do definitions.append(conq.digest(counted + [table.definition])) %}{% endfor %}
    {% do return({
        "name": conq.metric_name(spec),
        "unit_type": exposures.unit_type if exposures else none,
        "unit_dimensions": from_exposures,
        "value": conq.column_sql(scan.table, measured.get("value")) or conq.expression_sql(measured.get("expression")) or "1",
        "inputs": of_rows.inputs,
        "where": conq.expression_sql(spec.get("where")),
        "drop_zeros": spec.get("drop_zeros") or false,
        "per_unit": spec.get("per_unit"),
        "dimensions": dimensions,
        "stratify_by": strata.names,
        "stratum_dimensions": strata.dimensions,
        "daily": scan.daily,
        "better": spec.get("better"),
        "value_unit": spec.value_unit | string if spec.get("value_unit") is not none else "",
        "thresholds": thresholds,
        "cap": cap,
        "cap_quantile": spec.get("cap_quantile"),
        "cuts": thresholds if cap is none else (thresholds + [cap]) | unique | sort,
        "cuped_days": cuped_days | int,
        "definition": conq.digest(counted + [exposures.definition if exposures else none]),
        "definitions": definitions,
        "renamed_from": spec.renamed_from | string if spec.get("renamed_from") is not none else none,
        "uses": conq.table_uses(scan.table, dict(measured, where=spec.get("where"), by=read)) + of_rows.uses,
    }) %}
{% endmacro %}


{# A metric with its caps checked, and with a histogram's upper bound as its value. #}
{% macro checked_value_keys(spec, table, owner) %}
    {% do conq.refuse_conflicts(spec, owner) %}
    {% if (spec.get("value_low") is none) != (spec.get("value_high") is none) %}
        {% do conq.refuse("Give " ~ owner ~ " both value_low and value_high, the two bounds of a histogram's bucket.") %}
    {% endif %}
    {% set changed = {} %}
    {% if spec.get("value_high") is not none %}
        {% set bound = spec.value_high | string %}
        {% do changed.update({("value" if conq.names_a_column(table, bound) else "expression"): bound, "value_high": none}) %}
    {% endif %}
    {% for key, range in {"cap": [-1e200, 1e200], "cap_quantile": [0.5, 0.999999]}.items() if spec.get(key) is not none %}
        {% do conq.check_range(key ~ " of " ~ owner, spec[key], range, whole=false) %}
        {% do changed.update({key: spec[key] | float}) %}
    {% endfor %}
    {% do return(dict(spec, **changed)) %}
{% endmacro %}


{# Rising, distinct thresholds from one number or a list of them. #}
{% macro threshold_list(given, owner) %}
    {% for threshold in conq.as_list(given) %}
        {% do conq.check_range("A threshold of " ~ owner, threshold, [-1e200, 1e200], whole=false) %}
    {% endfor %}
    {% set thresholds = conq.as_list(given) | map("float") | unique | sort %}
    {% if thresholds | length > conq.limits().thresholds %}
        {% do conq.refuse("Give " ~ owner ~ " at most " ~ conq.limits().thresholds ~ " thresholds. "
            ~ "The percentiles already describe the rest of the distribution.") %}
    {% endif %}
    {% do return(thresholds) %}
{% endmacro %}


{# A value as a definition holds it, whether or not the table can be looked at. Case matters only within quotes. #}
{% macro canonical_value(value) %}
    {% set text = conq.canonical_sql(value) %}
    {% do return(text | lower if text and "'" not in text and '"' not in text else text) %}
{% endmacro %}


{# A metric's name: the given one, or else its value. #}
{% macro metric_name(spec) %}
    {% do return((spec.get("name") or spec.get("value") or spec.get("expression") or spec.get("value_high") or "count") | string) %}
{% endmacro %}


{#
    What a metric measures: a mapping with its "value" column or its "expression", or with neither for a count.
    A `value` that is no column of the table but reads as SQL is an expression.
#}
{% macro metric_value(spec, table, owner) %}
    {% set value = spec.get("value") %}
    {% if value is none and spec.get("expression") is none and spec.get("per_unit") == "count" %}
        {% do return({}) %}
    {% elif (value is none) == (spec.get("expression") is none) %}
        {% do conq.refuse("Give " ~ owner ~ " either 'value' (a column's name) or 'expression' (SQL for the value).") %}
    {% elif value is none %}
        {% do return({"expression": spec.expression}) %}
    {% elif conq.find_column(table, value) is none and modules.re.search("(?i)[-+*/]|\\w\\(|::|^case\\s", value | string) %}
        {% do return({"expression": value}) %}
    {% endif %}
    {% do return({"value": value}) %}
{% endmacro %}


{#
    The filter for the metrics of one kind:
      unit_level   its quantiles are over units
      additive     it adds up or counts a unit's events, so their number is part of its effect
      zero_filled  every exposed unit is in its quantiles, with or without events
      drops_units  it leaves out the units whose result is zero
#}
{% macro is_metric_where(job, kind, column) %}
    {% set names = [] %}
    {% for metric in job.metrics if metric.per_unit %}
        {% set is_additive = metric.per_unit in ["sum", "count"] %}
        {% set kinds = {
            "unit_level": true, "additive": is_additive, "zero_filled": is_additive and job.exposures and not metric.drop_zeros, "drops_units": metric.drop_zeros,
        } %}
        {% do names.append(metric.name) if kinds[kind] %}
    {% endfor %}
    {% do return(column ~ " in " ~ conq.text_list(names) if names else "1 = 0") %}
{% endmacro %}
