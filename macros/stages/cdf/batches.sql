{# Each experiment's rows in a sketch. #}
{% macro sketch_rows_by_experiment(sketch) -%}
select experiment, count(*) as row_count
from {{ conq.from_item(sketch) }} as whole_sketch
group by experiment
order by experiment
{%- endmacro %}


{#
    A sketch as SELECTs of whole experiments, each within `sketch_rows_per_query`. `sizes` is the result of the query above.
    The same sizes cut a pre-exposure sketch to match, and give a none for each batch where there is no such sketch.
#}
{% macro sketch_batches(sketch, sizes) %}
    {% set batches = [] %}
    {% for experiment, rows in sizes %}
        {% if not batches or batches[-1].rows + rows > conq.sketch_rows_per_query() %}
            {% do batches.append({"experiments": [], "rows": 0}) %}
        {% endif %}
        {% do batches[-1].experiments.append(experiment) %}
        {% do batches[-1].update({"rows": batches[-1].rows + rows}) %}
    {% endfor %}
    {% set selects = [] %}
    {% for batch in batches if batches | length > 1 %}
        {% do selects.append(
            sketch and "select * from " ~ conq.from_item(sketch) ~ " as all_experiments where experiment in " ~ conq.text_list(batch.experiments)
        ) %}
    {% endfor %}
    {% do return(selects or [sketch]) %}
{% endmacro %}
