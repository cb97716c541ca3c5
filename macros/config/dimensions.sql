{#
    A dimension has a `name`, and is one of these:
      a column or some SQL  which is in `sql`, with no `parts`
      a crossing            of the dimensions in `parts`, with no `sql`. A part that the exposures give has none either
#}

{# The entries of a `by`, by name. A list within it stands for a crossing, whose name is such as "os+network". #}
{% macro by_entries(by) %}
    {% set entries = {} %}
    {% for given in conq.as_list(by) %}
        {% set names = conq.as_list(given) | map("string") | list %}
        {% do entries.setdefault(names | join("+"), names if names[1:] else names | join) %}
    {% endfor %}
    {% do return(entries) %}
{% endmacro %}


{% macro dimension_names_in(by) %}
    {% do return(conq.by_entries(by) | list) %}
{% endmacro %}


{#
    The names that one of those entries crosses; only its own if it is one column or some SQL. Text with a + is a crossing only
    where it can be nothing else, so never if the table's columns are unknown. It may also be a column of the `other_table`.
#}
{% macro crossed_names(table, entry, other_table=none) %}
    {% if entry is not string %}
        {% do return(entry | list) %}
    {% elif "+" not in entry or conq.find_column(table, entry) or (entry.startswith("(") and conq.reaches_inside(table, entry))
        or (other_table and other_table.columns and conq.find_column(other_table, entry)) %}
        {% do return([entry]) %}
    {% endif %}
    {% do return(conq.split_at_plus(entry)) %}
{% endmacro %}


{# The parts between each + that is outside brackets; the whole text if a part would be empty, as in "c++". #}
{% macro split_at_plus(text) %}
    {% set parts = [] %}
    {% for piece in text.split("+") %}
        {% set is_in_brackets = parts and parts[-1].count("(") > parts[-1].count(")") %}
        {% do parts.append(parts.pop() ~ "+" ~ piece if is_in_brackets else piece) %}
    {% endfor %}
    {% do return([text] if "" in parts else parts | map("trim") | list) %}
{% endmacro %}


{# The dimensions of a table that some `names` give, none of which is a crossing. #}
{% macro dimension_list(table, names, unit) %}
    {% set dimensions = [] %}
    {% for name in names %}
        {% if name == "overall" %}
            {% do conq.refuse("A column in by cannot be named 'overall', because that name stands for the whole population. Rename the column.") %}
        {% endif %}
        {% set sql = conq.expression_sql(name) if conq.is_dimension_sql(table, name) else conq.column_sql(table, name) %}
        {% if sql == unit %}
            {% do conq.refuse(
                "'" ~ name ~ "' is the unit, so each of its segments would hold one unit. Break down by a column whose values many units share, "
                ~ "such as a device or a country."
            ) %}
        {% endif %}
        {% do dimensions.append({"name": name, "sql": sql, "parts": []}) %}
    {% endfor %}
    {% do return(dimensions) %}
{% endmacro %}


{#
    Text in brackets is SQL unless a column has that name. If the columns are unknown, one word in brackets is a column, since as
    SQL it would silently read another column or a constant. The exception is how users avoid the built-in of the same name.
#}
{% macro is_dimension_sql(table, name) %}
    {% if not (name.startswith("(") and name.endswith(")")) %}
        {% do return(false) %}
    {% elif table.columns is none %}
        {% do return(name == "(days_since_exposure)" or not modules.re.fullmatch("\\(\\s*\\w+\\s*\\)", name)) %}
    {% endif %}
    {% do return(conq.find_column(table, name) is none) %}
{% endmacro %}


{# The exposures' dimensions. A crossing's parts are all of that table. #}
{% macro exposure_dimension_list(table, by, unit) %}
    {% set dimensions = [] %}
    {% for name, entry in conq.by_entries(by).items() %}
        {% set parts = conq.dimension_list(table, conq.crossed_names(table, entry), unit) %}
        {% do dimensions.append({"name": name, "sql": none, "parts": parts} if parts[1:] else parts[0]) %}
    {% endfor %}
    {% do return(dimensions) %}
{% endmacro %}


{# A metric's own dimensions. `kept` names those of its exposures, which a crossing can have among its parts. #}
{% macro metric_dimensions(names, spec, scan, kept, has_units, owner) %}
    {% set dimensions = [] %}
    {% for name, entry in conq.by_entries(spec.by).items() if name in names %}
        {% set parts = [] %}
        {% for part in conq.crossed_names(scan.table, entry) %}
            {% if part in kept %}
                {% do conq.refuse(
                    "With per_unit, " ~ owner ~ " cannot cross the exposures' '" ~ part ~ "' with a column of the events, because each "
                    ~ "unit's totals are kept by the events' columns alone. Cross columns of the same table. "
                    ~ "To cross two columns of the exposures, list them in the exposures' by, as in os+country."
                ) if spec.get("per_unit") %}
                {% do parts.append({"name": part, "sql": none, "parts": []}) %}
            {% elif conq.means_days_since_exposure(scan, part) %}
                {% do conq.check_days_since_exposure(spec, scan, has_units, owner) if scan.table.relation is not none or scan.table.columns %}
                {% do parts.append({"name": part, "sql": conq.days_since_exposure_mark(), "parts": []}) %}
            {% else %}
                {% do parts.extend(conq.dimension_list(scan.table, [part], scan.unit)) %}
            {% endif %}
        {% endfor %}
        {% do dimensions.append({"name": name, "sql": none, "parts": parts} if parts[1:] else parts[0]) %}
    {% endfor %}
    {% do return(dimensions) %}
{% endmacro %}


{# The dimensions that a metric reads from its events, for its segments, their crossings and its strata. #}
{% macro read_dimensions(metric) %}
    {% set all_parts = metric.dimensions | map(attribute="parts") | map("list") | sum(start=[]) %}
    {% do return((metric.dimensions | list + all_parts + metric.stratum_dimensions | list) | selectattr("sql") | list) %}
{% endmacro %}


{# SQL for a crossing's label, from SQL for the label of each dimension by name. #}
{% macro crossed_label(dimension, labels) %}
    {% set parts = [] %}
    {% for part in dimension.parts %}{% do parts.append(labels[part.name]) %}{% endfor %}
    {% do return("(" ~ parts | join(" || '+' || ") ~ ")") %}
{% endmacro %}


{# SQL for the label of a row of the exposures in one of their dimensions. #}
{% macro exposure_label(dimension) %}
    {% set labels = {} %}
    {% for part in dimension.parts %}{% do labels.update({part.name: conq.label(part.sql)}) %}{% endfor %}
    {% do return(conq.crossed_label(dimension, labels) if labels else conq.label(dimension.sql)) %}
{% endmacro %}
