{# The rows of a health table that show units seen in more than one arm. #}
{% test units_in_one_arm(model, max_fraction=0) %}
select * from {{ model }} where measure = 'units_in_two_arms' and fraction > {{ max_fraction }}
{% endtest %}
