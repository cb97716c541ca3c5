{# The primitives that have no standard SQL, so that each adapter must supply them. #}
{% macro required_primitives() %}
    {% do return(["type_name", "md5_integer", "is_nan", "epoch_us", "date_of_day"]) %}
{% endmacro %}


{# Refuse an adapter that lacks a primitive, and say how to supply it. #}
{% macro unsupported(primitive) %}
    {% if execute %}
        {% set prefix = adapter.type() ~ "__" %}
        {% do conq.refuse(
            "The adapter '" ~ adapter.type() ~ "' lacks the macro " ~ prefix ~ primitive ~ ". To run on an adapter, conq needs the macros "
            ~ prefix ~ conq.required_primitives() | join(", " ~ prefix) ~ ". Define them in your project, and list your project first under "
            ~ "dispatch for the macro_namespace conq. See docs/reference/warehouses.md."
        ) %}
    {% endif %}
{% endmacro %}
