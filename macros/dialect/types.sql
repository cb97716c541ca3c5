{# A cast to "text", "integer" (64 bits), "float" (64 bits) or "date". It lets NULL through. #}
{% macro cast_as(expression, type) -%}
    {#- No macro is called more often, so this one skips `type_name` where it can. -#}
    cast({{ expression }} as {{ conq.type_name(type) if type == "long_text" else adapter.dispatch("type_name", "conq")(type) }})
{%- endmacro %}


{# An integer that fits into 1 or 4 bytes, as such where that pays. #}
{% macro small_integer(expression, bytes) %}
    {% set type = conq.engine_facts().small_integers.get(bytes) %}
    {% do return("cast(" ~ expression ~ " as " ~ type ~ ")" if type else expression) %}
{% endmacro %}


{# The engine's name for "text", "integer", "float" or "date"; or for "long_text", which on most is "text". #}
{% macro type_name(type) %}
    {% if type == "long_text" %}
        {% do return(conq.engine_facts().long_text or conq.type_name("text")) %}
    {% endif %}
    {% do return(adapter.dispatch("type_name", "conq")(type)) %}
{% endmacro %}

{% macro default__type_name(type) %}
    {% do conq.unsupported("type_name") %}
{% endmacro %}


{# An array, a struct or a map as text that reads as YAML or JSON. #}
{% macro nested_text(value) %}
    {% do return(adapter.dispatch("nested_text", "conq")(value)) %}
{% endmacro %}

{% macro default__nested_text(value) -%}
    {{ conq.cast_as(value, "long_text") }}
{%- endmacro %}
