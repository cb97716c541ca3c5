{# A table to read: what goes after FROM, its label in messages, its column names if they are known, and its name in definitions. #}
{% macro input_table(relation, label=none, columns=none, name=none) %}
    {% do return({"relation": relation, "label": label or relation | string, "columns": columns or none, "name": name}) %}
{% endmacro %}


{# The table's own spelling of a column, ignoring case and stray spaces; none if it has no such column. #}
{% macro find_column(table, name) %}
    {% if table.columns is none or name | string in table.columns %}
        {% do return(name | string) %}
    {% endif %}
    {% set alike = [] %}
    {% for column in table.columns if column | trim | lower == name | string | trim | lower %}
        {% do alike.append(column) %}
    {% endfor %}
    {% do return(alike[0] if alike | length == 1 else none) %}
{% endmacro %}


{# The table's own spelling of a column that it must have. #}
{% macro required_column(table, name) %}
    {% set found = conq.find_column(table, name) %}
    {% if found is none %}
        {% do conq.refuse(
            "There is no column '" ~ name ~ "' in " ~ table.label ~ ". " ~ conq.suggestion(name, table.columns), "missing_column"
        ) %}
    {% endif %}
    {% do return(found) %}
{% endmacro %}


{# A column as quoted SQL, or none for no name. #}
{% macro column_sql(table, name) %}
    {% if name is none %}
        {% do return(none) %}
    {% endif %}
    {% set found = conq.required_column(table, name) %}
    {% do return(conq.quote_name(found if table.columns is not none else conq.stored_case(found))) %}
{% endmacro %}


{# A user's own SQL, bracketed so that neither an OR nor a closing comment reaches past it. #}
{% macro expression_sql(expression) %}
    {% do return(none if expression is none else "(" ~ expression ~ ("\n" if "--" in expression | string else "") ~ ")") %}
{% endmacro %}


{# The breakdowns that `by` names, each with its name and its column. #}
{% macro dimension_list(table, by, unit) %}
    {% set dimensions = [] %}
    {% for name in conq.as_list(by) | map("string") | unique %}
        {% if name == "overall" %}
            {% do conq.refuse("A dimension cannot be named 'overall', which stands for the whole population. Rename the column.") %}
        {% endif %}
        {% set sql = conq.column_sql(table, name) %}
        {% if sql == unit %}
            {% do conq.refuse(
                "'" ~ name ~ "' is the unit, so each of its segments would hold one unit. Break down by a column with at most "
                ~ conq.limits().segments ~ " values, such as a device or a country."
            ) %}
        {% endif %}
        {% do dimensions.append({"name": name, "sql": sql}) %}
    {% endfor %}
    {% do return(dimensions) %}
{% endmacro %}


{# What some keys of a configuration read of a table: columns, each in a role, and SQL. Readers of files type columns by it. #}
{% macro table_uses(table, spec) %}
    {% set roles = {
        "unit": "id", "variant": "variant", "experiment": "label", "time": "time", "partition": "time", "value": "number",
        "by": "label", "expression": "sql", "where": "sql",
    } %}
    {% set uses = [] %}
    {% for key, role in roles.items() %}
        {% for text in conq.as_list(spec.get(key)) %}
            {% do uses.append({"text": text | string if role == "sql" else conq.required_column(table, text), "role": role}) %}
        {% endfor %}
    {% endfor %}
    {% do return(uses) %}
{% endmacro %}
