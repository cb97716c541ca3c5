{# The rows of a health table that show units that changed after their days were stored. #}
{% test no_stale_units(model, max_units=0) %}
select * from {{ model }} where measure = 'stale_units' and amount > {{ max_units }}
{% endtest %}
