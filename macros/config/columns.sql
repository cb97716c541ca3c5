{#
    A table to read: what goes after FROM, its label in messages, its column names if they are known, its name in definitions,
    and the engine's names for its columns' `types` if it is in a database. With `assumes_columns`, a table whose columns are unknown is
    taken to have any that is named, even if a built-in dimension has that name too.
#}
{% macro input_table(relation, label=none, columns=none, name=none, types=none) %}
    {% do return({"relation": relation, "label": label or relation | string, "columns": columns or none, "name": name, "types": types or none,
        "assumes_columns": false}) %}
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
        {% do conq.refuse(conq.missing_column_words(table, name), "missing_column") %}
    {% endif %}
    {% do return(found) %}
{% endmacro %}


{% macro missing_column_words(table, name) %}
    {% do return("There is no column '" ~ name ~ "' in " ~ table.label ~ ". " ~ conq.suggestion(name, table.columns)) %}
{% endmacro %}


{# A column as quoted SQL, or none for no name. #}
{% macro column_sql(table, name) %}
    {% if name is none %}
        {% do return(none) %}
    {% elif conq.reaches_inside(table, name) %}
        {% do return(conq.expression_sql(name) if name.startswith("(") else conq.field_sql(table, name)) %}
    {% endif %}
    {% set found = conq.required_column(table, name) %}
    {% do return(conq.quote_name(found if table.columns is not none else conq.stored_case(found))) %}
{% endmacro %}


{# Whether a name is no column of a database's table, but a field of a struct or some SQL in brackets. #}
{% macro reaches_inside(table, name) %}
    {% if name is not string or not (table.types or table.name) or (table.columns is not none and conq.find_column(table, name) is not none) %}
        {% do return(false) %}
    {% endif %}
    {% do return(name.startswith("(") or ("." in name and conq.find_column(table, name.split(".")[0]) is not none)) %}
{% endmacro %}


{# A dotted name as SQL. A type that lists its fields must list these. #}
{% macro field_sql(table, name) %}
    {% set parts = name.split(".") %}
    {% set type = (table.types or {}).get(conq.find_column(table, parts[0]), "") | string | lower %}
    {% set fields = modules.re.findall("\\w+", type) if modules.re.search("(struct|row|tuple) ?[(<]", type) else [] %}
    {% set of_column = "'" ~ parts[0] ~ "' in " ~ table.label %}
    {% for word in modules.re.findall("\\w+", parts[1:] | join(" ") | lower) if fields and word not in fields %}
        {% do conq.refuse("There is no field '" ~ parts[1:] | join(".") ~ "' in the column " ~ of_column ~ ". Its type is " ~ type[:400] ~ ".") %}
    {% endfor %}
    {% if modules.re.search("char|text|string|json|variant|object|super|array|map|\\[\\]$", type.split("(")[0].split("<")[0] ~ type[type | length - 2:]) %}
        {% do conq.refuse("The column " ~ of_column ~ " is not a struct, so it has no field for '" ~ name ~ "' to name. "
            ~ "To extract the value, give a SQL expression in parentheses.") %}
    {% endif %}
    {% do return(conq.struct_field(conq.column_sql(table, parts[0]), parts[1:])) %}
{% endmacro %}


{# A user's own SQL, bracketed so that neither an OR nor a closing comment reaches past it. #}
{% macro expression_sql(expression) %}
    {% do conq.refuse_aggregates(expression | string) if expression is not none and "(" in expression | string %}
    {% do return(none if expression is none else "(" ~ expression ~ ("\n" if "--" in expression | string else "") ~ ")") %}
{% endmacro %}


{# What some keys of a configuration read of a table: columns, each in a role, and SQL. Readers of files type columns by it. #}
{% macro table_uses(table, spec) %}
    {% set roles = {
        "unit": "id", "variant": "variant", "experiment": "label", "time": "time", "partition": "time", "value": "number",
        "by": "label", "expression": "sql", "where": "sql",
    } %}
    {% set uses = [] %}
    {% for key, role in roles.items() if key in spec %}
        {% for text in conq.as_list(spec[key]) %}
            {% do uses.append(conq.column_use(table, text, role)) %}
        {% endfor %}
    {% endfor %}
    {% do return(uses) %}
{% endmacro %}


{% macro column_use(table, text, role) %}
    {% if role == "label" and conq.is_dimension_sql(table, text | string) %}
        {% do return({"text": text, "role": "label_sql"}) %}
    {% endif %}
    {% set is_sql = role == "sql" or conq.reaches_inside(table, text) %}
    {% do return({"text": text | string, "role": "sql"} if is_sql else {"text": conq.required_column(table, text), "role": role}) %}
{% endmacro %}
