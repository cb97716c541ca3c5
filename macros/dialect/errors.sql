{# An integer expression that is 0, or stops the query with a message in rows where the condition holds. #}
{% macro fail_if(condition, message, column) %}
    {% do return(adapter.dispatch("fail_if", "conq")(condition, conq.text_literal("conq: " ~ message), column)) %}
{% endmacro %}

{% macro default__fail_if(condition, message, column) -%}
    {#- A failed cast quotes its text. The column keeps a planner from trying the cast ahead of time. -#}
    {%- set text = message ~ " || substring(" ~ conq.cast_as(column, "text") ~ ", 1, 0)" -%}
    coalesce({{ conq.cast_as("case when " ~ condition ~ " then " ~ text ~ " end", "integer") }}, 0)
{%- endmacro %}


{# What to do about an engine's error, if it refuses a statement for its size; or else none. #}
{% macro size_advice(error) %}
    {% for pattern, limit in conq.engine_facts().too_large.items() if modules.re.search("(?i)" ~ pattern, error) %}
        {% do return(
            "The statement is too large for " ~ adapter.type() ~ ". The setting max_statement_size makes statements "
            ~ "smaller: try 50000, and halve it until they fit. For dbt and conq infer, put it in conq_settings. "
            ~ "For analyze, give it as an option, with a scratch_schema if the connection cannot make temporary tables."
            ~ (" Or raise the warehouse's own " ~ limit ~ "." if limit else "")
        ) %}
    {% endfor %}
    {% do return(none) %}
{% endmacro %}
