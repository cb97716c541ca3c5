{#
    Some columns of some `rows`, in which a dimension has at most `max_segments` segments: its smallest have become "(other)".
    `size` is SQL for what a row adds to its segment. With `by_day`, a segment opens with its day, and each day is ranked by itself.
    `is_costly` says that the rows are a query of the user's own tables.
#}
{% macro with_rare_segments_merged(job, rows, names, size, by_day=false, is_costly=false) -%}
    {%- set most = job.settings.max_segments -%}
    {%- set day = "substr(segment, 1, 10)" if by_day -%}
    {%- set keys = ["experiment", "metric", "dimension", "segment"] -%}
    {%- set of_dimension = "partition by experiment, metric, dimension" ~ (", " ~ day if by_day else "") -%}
    {%- set ranking = [
        {"size_rank": "dense_rank() over (" ~ of_dimension ~ " order by segment_size desc, segment)"},
        {"segment_count": "max(size_rank) over (" ~ of_dimension ~ ")"},
    ] -%}
    {%- set other = ("substr(ranked.segment, 1, 10) || " if by_day else "") ~ "'(other)'" -%}
    {%- set label = "case when size_rank >= " ~ most ~ " and segment_count > " ~ most ~ " then " ~ other ~ " else ranked.segment end" -%}
select {{ conq.named_columns(dict(conq.columns_of("ranked", names), segment=label)) }}
    {#- A join is quicker, but would work out the rows twice on some engines. #}
    {%- if is_costly or conq.inlines_ctes() %}
from ({{ conq.in_steps(rows, [{"segment_size": "sum(" ~ size ~ ") over (partition by " ~ keys | join(", ") ~ ")"}] + ranking) }}) as ranked
    {%- else %}
        {%- set sizes = "select " ~ keys | join(", ") ~ ", sum(" ~ size ~ ") as segment_size from " ~ conq.from_item(rows) ~ " as all_rows group by " ~ keys | join(", ") %}
from {{ conq.from_item(rows) }} as ranked
inner join ({{ conq.in_steps(sizes, ranking) }}) as ranks on {% for key in keys %}{{ " and " if not loop.first }}ranks.{{ key }} = ranked.{{ key }}{% endfor %}
    {%- endif %}
{%- endmacro %}


{#
    A sketch, or none, with its rare segments merged. The pre-exposure events are ranked by their own sizes, so a segment at
    the edge may lack them, and is then not adjusted.
#}
{% macro sketch_with_few_segments(job, sketch, by_day=false) %}
    {% if not (sketch and job.settings.max_segments and conq.has_dimensions(job)) %}
        {% do return(sketch) %}
    {% endif %}
    {% set size = "case when kind = 'pre_exposure' then tally else events end" %}
    {% do return(conq.with_rare_segments_merged(job, sketch, conq.history_columns("sketch"), size, by_day)) %}
{% endmacro %}


{# A copy of a job that spares itself that work, if the sketch is known to have no more than this many `segments` in a dimension. #}
{% macro for_known_segments(job, segments) %}
    {% set settings = conq.replaced(job.settings, {"max_segments": none}) %}
    {% do return(conq.replaced(job, {"settings": settings}) if segments <= job.settings.max_segments else job) %}
{% endmacro %}
