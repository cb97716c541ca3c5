{# False in conq's own renderer too, which has no version of dbt. #}
{% macro is_dbt_2() %}
    {% do return(dbt_version is defined and not dbt_version.startswith("1.")) %}
{% endmacro %}
