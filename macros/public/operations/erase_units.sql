{# Delete units from every table that holds ids. Give them as a list of `units`, or as a `query` with one column. #}
{% macro erase_units(units=none, query=none, unit_type=none) %}
    {% set job = conq.operation_job(reads=false) %}
    {% if (units is none) == (query is none) or units == [] %}
        {% do conq.refuse("Give erase_units either units (a list of ids) or query (a SELECT of one column of ids).") %}
    {% endif %}
    {% set spared = conq.experiments_of_other_units(job, unit_type) %}
    {% set ids = conq.ids_to_erase(units, query) %}
    {% for batch in ids | batch(2000) %}{% do conq.erase_ids(job, batch, spared) %}{% endfor %}
    {% do log("conq: erased " ~ ids | length ~ (" id" if ids | length == 1 else " ids") ~ ". Run conq's models to take them out of the results.", info=true) %}
{% endmacro %}
