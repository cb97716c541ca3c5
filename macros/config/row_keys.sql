{# The keys of a metric that say more of a row than its value. Each is a column, some SQL or a number, and has its role in a file. #}
{% macro row_keys() %}
    {% do return({
        "weight": "number", "count": "number", "value_low": "number", "denominator": "number", "event_id": "id", "covariate": "number",
    }) %}
{% endmacro %}


{# For those that a metric has: their SQL by key as its `inputs`, their `uses` of the table, and their part of its `definition`. #}
{% macro resolve_row_keys(spec, table, owner) %}
    {% set found = {"inputs": {}, "uses": [], "definition": []} %}
    {% for key, role in conq.row_keys().items() if spec.get(key) is not none %}
        {% set given = spec[key] %}
        {% if given is boolean or not (given is string or given is number) or not given | string | trim %}
            {% do conq.refuse("The key '" ~ key ~ "' of " ~ owner ~ " must be one column or some SQL, not '" ~ given ~ "'.") %}
        {% endif %}
        {% set text = conq.given_label(given) %}
        {% if conq.names_a_column(table, text) %}
            {% do found.inputs.update({key: conq.column_sql(table, text)}) %}
            {% do found.uses.append(conq.column_use(table, text, role)) %}
        {% else %}
            {% do found.inputs.update({key: conq.expression_sql(text)}) %}
            {% do found.uses.append({"text": text, "role": "sql"}) %}
        {% endif %}
        {% do found.definition.extend([key, conq.canonical_value(text)]) %}
    {% endfor %}
    {% do conq.refuse_conflicts(spec, owner) if found.inputs %}
    {% do return(found) %}
{% endmacro %}


{# Whether a key's text is a column and not SQL. Where the table cannot be looked at, only its spelling tells. #}
{% macro names_a_column(table, text) %}
    {% set is_name = not conq.is_number_text(text) and modules.re.fullmatch("[\\w. ]+", text) and not text.lower().startswith("case ") %}
    {% do return(is_name or (table.columns is not none and conq.find_column(table, text) is not none)) %}
{% endmacro %}


{% macro refuse_conflicts(spec, owner) %}
    {% set given = ["per_unit: max"] if spec.get("per_unit") == "max" else [] %}
    {% for key, value in spec.items() if value or (key == "cap" and value is number) %}{% do given.append(key) %}{% endfor %}
    {% for key, other, reason in conq.conflicting_keys() if key in given and other in given %}
        {% do conq.refuse(key ~ " and " ~ other ~ " cannot both be in " ~ owner ~ ". " ~ reason) %}
    {% endfor %}
{% endmacro %}


{# The pairs of keys that cannot work together, each with the reason and the remedy. #}
{% macro conflicting_keys() %}
    {% do return([
        ["weight", "per_unit: max", "A unit's largest value may be among the rows that were not sampled. "
            ~ "Remove per_unit, and read a high percentile of the events instead."],
        ["denominator", "per_unit", "A ratio of sums is the same whether or not each unit is summed first. Remove per_unit."],
        ["denominator", "thresholds", "A ratio of sums is one number for each arm, so nothing lies above a threshold. For the share of rows, add a metric whose value is a / b."],
        ["denominator", "drop_zeros", "Rows whose value is zero still add to the denominator. To leave rows out, use where."],
        ["denominator", "cap", "Capping only the numerator would bias the ratio. Cap the rows in SQL, as in least(a, b * 0.5)."],
        ["denominator", "cap_quantile", "A ratio of sums has no percentiles. Cap the rows in SQL, as in least(a, b * 0.5)."],
        ["cap", "cap_quantile", "Each of them sets the cap, so give only one."],
        ["value_high", "value", "A histogram's bounds take the place of the value. Remove value."],
        ["value_high", "expression", "A histogram's bounds take the place of the expression. Remove expression."],
        ["value_low", "per_unit", "A histogram does not give a unit's total. "
            ~ "If the table has a column with each unit's sum, use that column as a metric's value."],
        ["value_low", "denominator", "A histogram does not give the sum of the values. "
            ~ "If the table has a column with that sum, use that column as a metric's value."],
        ["value_low", "cap", "A histogram's bucket cannot be split at the cap. Give a threshold at one of the buckets' bounds instead."],
        ["value_low", "cap_quantile", "A histogram's bucket cannot be split at the cap. Give a threshold at one of the buckets' bounds instead."],
        ["value_low", "drop_zeros", "A histogram's bucket does not say which of its values are zero. To leave a bucket out, use where."],
        ["covariate", "value_low", "A covariate needs one row for each unit, and a histogram has many. Use cuped_days."],
        ["covariate", "count", "A covariate needs one row for each unit, but with count a row stands for many events. Use cuped_days."],
        ["covariate", "per_unit", "A covariate needs one row for each unit, so there is nothing to sum up. Remove per_unit, or use cuped_days."],
        ["covariate", "cuped_days", "Each of them gives the values from before the experiment, so give only one."],
    ]) %}
{% endmacro %}


{# Those of some metrics that have one of the `row_keys`. #}
{% macro having(metrics, key) %}
    {% set found = [] %}
    {% for metric in metrics if key in metric.inputs %}{% do found.append(metric) %}{% endfor %}
    {% do return(found) %}
{% endmacro %}


{# The filter for the rows of those metrics, from SQL for a row's metric; none if there are no such metrics. #}
{% macro is_metric_with(job, key, column) %}
    {% set names = conq.having(job.metrics, key) | map(attribute="name") | list %}
    {% do return(column ~ " in " ~ conq.text_list(names) if names else none) %}
{% endmacro %}


{# The numbers that tell inference how to read a metric, each with the key that sets it. #}
{% macro trait_keys() %}
    {% do return({"is_weighted": "weight", "is_ratio": "denominator", "is_histogram": "value_low"}) %}
{% endmacro %}


{# SQL for each of those that any metric has, from SQL for a row's metric. It is NULL for the other metrics. #}
{% macro metric_traits(job, column) %}
    {% set traits = {} %}
    {% for name, key in (conq.trait_keys() if job.metrics | selectattr("inputs") | list else {}).items() %}
        {% set has_it = conq.is_metric_with(job, key, column) %}
        {% do traits.update({name: conq.cast_as("case when " ~ has_it ~ " then 1 end", "float")}) if has_it %}
    {% endfor %}
    {% do return(traits) %}
{% endmacro %}


{# The names of the `optional_sums` that some metrics need. #}
{% macro sums_of(metrics) %}
    {% set names = [] %}
    {% for metric in metrics if metric.inputs %}
        {% for name, key in conq.optional_sums().items() if key in metric.inputs %}{% do names.append(name) %}{% endfor %}
    {% endfor %}
    {% do return(names | unique | list) %}
{% endmacro %}
