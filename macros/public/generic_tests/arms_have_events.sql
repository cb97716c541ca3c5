{# The rows of a health table that show an arm with too few events. #}
{% test arms_have_events(model, min_events=1) %}
select * from {{ model }} where measure = 'events' and amount < {{ min_events }}
{% endtest %}
