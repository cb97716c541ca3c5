{#
    A power analysis needs fine bins to see how steep a distribution is, and many buckets to measure its noise. It never
    needs both at once, so it works out two small CDF tables in place of one very large one.
#}

{# The cells of a daily sketch, all in one bucket and on one day. #}
{% macro in_one_bucket(sketch, day) -%}
    {{ conq.relabelled_cells(sketch, {"bucket": 0, "event_day": conq.day_constant(day)}) }}
{%- endmacro %}


{#
    The same cells in fewer bins and on fewer `days`, each moved up to the next that is wanted. `edges` has the wanted
    bins by metric, in order. A metric without any keeps its bins.
#}
{% macro in_few_bins(sketch, edges, days) -%}
    {%- set bin -%}
        case when cells.kind = 'covariate' then cells.bin
        {%- for metric, bins in edges.items() %}
            when cells.metric in {{ conq.text_list([metric, conq.pre_exposure_name(metric)]) }} then case
                {%- for edge in bins %} when cells.bin <= {{ edge }} then {{ edge }}{% endfor %} else {{ bins[-1] + 1 }} end
        {%- endfor %}
            else cells.bin
        end
    {%- endset -%}
    {%- set day -%}
        case
        {%- for number in days %}
            when cells.event_day <= {{ conq.day_constant(number) }} then {{ conq.day_constant(number) }}
        {%- endfor %}
        end
    {%- endset -%}
    {{ conq.relabelled_cells(sketch, {"bin": bin, "event_day": day}) }}
{%- endmacro %}


{# The rows of a sketch that hold values, with some columns replaced. The running totals merge those that then agree. #}
{% macro relabelled_cells(sketch, changed) -%}
    {%- set columns = conq.history_columns("sketch") -%}
select {{ conq.select_list(columns, dict(conq.columns_of("cells", columns), **changed)) }}
from {{ conq.from_item(sketch) }} as cells
where cells.kind in ('events', 'covariate', 'pre_exposure')
{%- endmacro %}
