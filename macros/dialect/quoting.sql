{# Any text as a string constant. #}
{% macro text_literal(text) %}
    {% do return(adapter.dispatch("text_literal", "conq")(text | string)) %}
{% endmacro %}

{% macro default__text_literal(text) -%}
    '{{ text | replace("'", "''") }}'
{%- endmacro %}


{# Any text as the name of a column, in exactly that case. #}
{% macro quote_name(name) %}
    {% do return(adapter.dispatch("quote_name", "conq")(name)) %}
{% endmacro %}

{% macro default__quote_name(name) -%}
    "{{ name | replace('"', '""') }}"
{%- endmacro %}


{# A field of a struct, from the column's SQL and the names of the fields that lead to it. #}
{% macro struct_field(column, fields) %}
    {% set path = [] %}
    {% for field in fields %}{% do path.append(conq.quote_name(field)) %}{% endfor %}
    {% do return(adapter.dispatch("struct_field", "conq")(column, path | join("."))) %}
{% endmacro %}

{% macro default__struct_field(column, path) -%}
    {{ column }}.{{ path }}
{%- endmacro %}


{# The columns that a table can have without listing them, each with its type. #}
{% macro pseudocolumns() %}
    {% do return(adapter.dispatch("pseudocolumns", "conq")()) %}
{% endmacro %}

{% macro default__pseudocolumns() %}
    {% do return({}) %}
{% endmacro %}


{# The likely stored spelling of a column whose table cannot be looked at. #}
{% macro stored_case(name) %}
    {% do return(adapter.dispatch("stored_case", "conq")(name)) %}
{% endmacro %}

{% macro default__stored_case(name) %}
    {% do return(name) %}
{% endmacro %}


{# Text with a backslash before each backslash and `quote`, and with its line breaks spelled out. #}
{% macro escaped(text, quote=none) %}
    {% set text = text | replace("\\", "\\\\") | replace("\n", "\\n") | replace("\r", "\\r") %}
    {% do return(text | replace(quote, "\\" ~ quote) if quote else text) %}
{% endmacro %}
