{# The rows of a health table that fail a generic test. An argument that is not given comes from health_thresholds, or is the default. #}
{% macro failing_health_rows(model, name, given) -%}
    {%- set thresholds = conq.health_test_defaults() -%}
    {%- set given_settings = var("conq_settings", none) if execute else none -%}
    {%- set configured = given_settings.get("health_thresholds") or {} if given_settings is mapping else {} -%}
    {%- do conq.check_health_thresholds(configured) -%}
    {%- do thresholds[name].update(configured.get(name, {})) -%}
    {%- for key, value in given.items() if value is not none %}{% do thresholds[name].update({key: value}) %}{% endfor -%}
select * from {{ model }} where {{ conq.health_test_filters(thresholds)[name] }}
    {#- These are only notes for the kinds of metric that they cannot mislead. -#}
    {{- " and status <> 'note'" if name in ["equal_activity", "equal_participation", "no_open_windows", "no_dominant_unit"] }}
{%- endmacro %}
