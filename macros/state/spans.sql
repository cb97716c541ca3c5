{# The days from a first to a last one as pairs of both ends, without some days. Day 0 is among them, and none is no limit. #}
{% macro day_ranges(first_day, last_day, without=[]) %}
    {% set ranges = [] if 0 in without or not first_day else [[0, 0]] %}
    {% set walk = namespace(start=first_day or (1 if 0 in without else 0)) %}
    {% for day in without | sort if day >= walk.start and (last_day is none or day <= last_day) %}
        {% do ranges.append([walk.start, day - 1]) if day > walk.start %}
        {% set walk.start = day + 1 %}
    {% endfor %}
    {% do ranges.append([walk.start, last_day]) if last_day is none or walk.start <= last_day %}
    {% do return(ranges) %}
{% endmacro %}


{#
    A span is a set of stored days: some metrics, experiments and ranges of days. It has `only` some experiments or, if that is
    none, all `but` some. This adds one metric's ranges by experiment, and merges so that a usual run has one short span.
    With `and_others`, the ranges of "(all)" hold for every experiment that is not named.
#}
{% macro add_spans(spans, metric, ranges_by_experiment, and_others=false) %}
    {% set usual = ranges_by_experiment.get(conq.all_label()) if and_others else none %}
    {% set alike = {} %}
    {% for name, ranges in ranges_by_experiment.items() if ranges != usual %}
        {% do alike.setdefault(ranges | string, {"only": [], "but": [], "days": ranges}).only.append(name) %}
    {% endfor %}
    {% set others = [{"only": none, "but": alike.values() | map(attribute="only") | sum(start=[]), "days": usual}] %}
    {% for span in alike.values() | list + others if span.days %}
        {% for known in spans if [known.only, known.but, known.days] == [span.only, span.but, span.days] %}
            {% do known.metrics.append(metric) %}
        {% else %}
            {% do spans.append(dict(span, metrics=[metric])) %}
        {% endfor %}
    {% endfor %}
{% endmacro %}


{# The span of every day of some metrics, in some experiments or in all. #}
{% macro whole_span(metrics, experiments=none) %}
    {% do return({"metrics": metrics, "only": experiments, "but": [], "days": [[0, none]]}) %}
{% endmacro %}


{# The filter for rows within any of the spans. The exposures' rows have no metric. #}
{% macro within(spans) -%}
    {%- for span in spans %}
    {{ "or " if not loop.first }}(
        {%- if span.metrics != [conq.all_label()] %}metric in {{ conq.text_list(span.metrics) }} and {% endif %}
        {%- if span.only is not none %}experiment in {{ conq.text_list(span.only) }} and {% endif %}
        {%- if span.but %}experiment not in {{ conq.text_list(span.but) }} and {% endif %}(
        {%- for first_day, last_day in span.days %}
            {{- " or " if not loop.first }}event_day
            {%- if last_day is none %} >= {{ conq.day_constant(first_day) }}
            {%- else %} between {{ conq.day_constant(first_day) }} and {{ conq.day_constant(last_day) }}{% endif %}
        {%- endfor %}))
    {%- else -%}
        1 = 0
    {%- endfor %}
{%- endmacro %}
