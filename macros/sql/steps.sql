{# Some rows with more columns. Each of the `steps` has SQL by name, which may use windows and the columns of earlier steps. #}
{% macro in_steps(rows, steps) %}
    {% set selects = [rows] %}
    {% for step in steps %}
        {% set columns = ["earlier.*"] %}
        {% for name, sql in step.items() %}{% do columns.append(sql ~ " as " ~ name) %}{% endfor %}
        {% do selects.append("select\n    " ~ columns | join(",\n    ") ~ "\nfrom " ~ conq.from_item(selects[-1]) ~ " as earlier") %}
    {% endfor %}
    {% do return(selects[-1]) %}
{% endmacro %}
