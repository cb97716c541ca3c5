{# The select list of a row of `unit_days`. The id keeps the type that it is joined by. #}
{% macro unit_day_row(given) -%}
    {{ conq.select_list(dict(conq.history_columns("unit_days"), unit=none), dict(given, format_version=conq.format_version())) }}
{%- endmacro %}


{# SQL for the name of the metric that a row's `metric_number` stands for. #}
{% macro metric_label(scan, alias) %}
    {% set names = [] %}
    {% for metric in scan.metrics %}{% do names.append(conq.text_literal(metric.name)) %}{% endfor %}
    {% do return(conq.pick(alias ~ ".metric_number", names)) %}
{% endmacro %}
