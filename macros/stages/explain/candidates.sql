{#
    A copy of each of some `compared_cells` for everyone, for each column, and for each pair of columns. The column at the place
    `widest` has the most labels. The copies that do not use it are made from far fewer cells, which are summed over it.
#}
{% macro cells_by_segment(job, compared, widest) -%}
    {%- set places = range(conq.search_columns(job) | length) | list -%}
    {%- set with_it, without_it = [], [[-1, -1]] -%}
    {%- for place in places -%}
        {%- for other in [-1] + places[place + 1:] -%}
            {%- do (with_it if widest in [place, other] else without_it).append([place, other]) -%}
        {%- endfor -%}
    {%- endfor -%}
    {%- set others = places | reject("eq", widest) | list -%}
    {%- set key = "arm, bucket" ~ (", label_" ~ others | join(", label_") if others else "") -%}
    {%- set summed -%}
select {{ key }}{% for name in conq.search_sums(job) %}, sum(unsummed.{{ name }}) as {{ name }}{% endfor %}
from {{ conq.from_item(compared) }} as unsummed
group by {{ key }}
    {%- endset -%}
    {{ conq.union_all([conq.cell_copies(job, compared, places, with_it), conq.cell_copies(job, summed, others, without_it)]) }}
{%- endmacro %}


{# The copies for some `pairs` of the columns at some `places`. A column that a copy does not use has the place -1 and an empty label. #}
{% macro cell_copies(job, cells, places, pairs) -%}
select
    {%- for side in ["first", "second"] %}
    pairs.{{ side }}_place as {{ side }}_place,
    case pairs.{{ side }}_place{% for place in places %} when {{ place }} then copied.label_{{ place }}{% endfor %}
        when -1 then {{ conq.cast_as("''", "text") }} end as {{ side }}_label,
    {%- endfor %}
    copied.arm as arm, copied.bucket as bucket{% for name in conq.search_sums(job) %}, copied.{{ name }} as {{ name }}{% endfor %}
from {{ conq.from_item(cells) }} as copied
{{ conq.cross_join_rows(["first_place", "second_place"], pairs, "pairs") }}
{%- endmacro %}


{#
    The segments that may be large enough to test, numbered from 0: everyone, and then the others from the largest down. A segment
    with few cells fills few buckets. A label that is common in one arm alone is kept, since it shows a change of mix.
#}
{% macro search_candidates(job, compared, widest, fewest_cells) -%}
    {%- set key = "first_place, first_label, second_place, second_label" -%}
with sizes as (
    select {{ key }}, sum(weight) as segment_weight, sum(1 - arm) as control_cells, sum(arm) as treatment_cells
    from {{ conq.from_item(conq.cells_by_segment(job, compared, widest)) }} as copies
    group by {{ key }}
),

numbered as (
    select
        {{ key }},
        row_number() over (order by case when first_place < 0 then 0 else 1 end, segment_weight desc, {{ key }}) - 1 as candidate,
        count(*) over () as candidate_count
    from sizes
    where first_place < 0
        or least(control_cells, treatment_cells) >= {{ fewest_cells }}
        or (second_place < 0 and greatest(control_cells, treatment_cells) >= {{ fewest_cells }})
)

select candidate, {{ key }}, candidate_count
from numbered
where candidate <= {{ conq.search_limits().candidates }}
{%- endmacro %}


{# The sums by candidate, arm and bucket. With a `segment`, they are over its cells that are in none of the `earlier` ones. #}
{% macro candidate_sums(job, compared, widest, candidates, segment=none, earlier=[]) -%}
    {%- set labels = [] -%}
    {%- for column in conq.search_columns(job) %}{% do labels.append("label_" ~ loop.index0) %}{% endfor -%}
    {%- set chosen -%}
select * from {{ conq.from_item(compared) }} as all_compared
where {{ conq.is_in_segment(segment, labels) if segment }}{% for other in earlier %} and not {{ conq.is_in_segment(other, labels) }}{% endfor %}
    {%- endset -%}
select
    candidates.candidate as candidate, copies.arm as arm, copies.bucket as bucket
    {%- for name in conq.search_sums(job) %}, sum(copies.{{ name }}) as {{ name }}{% endfor %}
from {{ conq.from_item(conq.cells_by_segment(job, chosen if segment else compared, widest)) }} as copies
inner join {{ conq.from_item(candidates) }} as candidates
    on {% for name in ["first_place", "first_label", "second_place", "second_label"] -%}
    {{ " and " if not loop.first }}candidates.{{ name }} = copies.{{ name }}
    {%- endfor %}
group by candidates.candidate, copies.arm, copies.bucket
{%- endmacro %}
