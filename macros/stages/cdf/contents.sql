{#
    What a CDF table is made of:
      cells       by name, SQL over a row of the sketch for any of a cell's own columns that are not taken as they are
      constants   the same for each number that a metric's rows all share, such as a threshold
      sums        the same for the cell's other sums
      size        SQL over `sketch_cells` for the events that a cell stands for
      rows        the same for the events that were seen, where those can be fewer; otherwise none
      unmixed     the contents before the cells are brought to a fixed mix of strata, or none; see `stratified_contents`
      statistics  as in `statistics_of`
    `thresholds` is from `threshold_columns`, `traits` is as in `metric_traits`, and `caps` as in `job_caps`.
#}
{% macro cdf_contents(thresholds, traits={}, has_totals=true, caps=none) %}
    {% set constants, cells = {}, {} %}
    {% for threshold in thresholds %}{% do constants.update({"threshold_" ~ loop.index: threshold}) %}{% endfor %}
    {% do constants.update(traits) %}
    {% set sums = {"cell_total": "total" if has_totals else conq.cast_as("null", "float")} %}
    {% set stored_size = conq.weight_or_events("whole_sketch") if "is_weighted" in traits else conq.cast_as("events", "float") %}
    {% do sums.update({"cell_weight": stored_size}) if "is_weighted" in traits %}
    {% do sums.update({"cell_denominator": "denominator"}) if "is_ratio" in traits %}
    {% if caps %}
        {% do cells.update(conq.capped_columns(stored_size)) %}
        {% do sums.update({"cell_total": cells.pop("total"), "uncapped_low": "whole_sketch.low", "uncapped_high": "whole_sketch.high"}) %}
        {% do constants.update({"cap": "cap_value"}) %}
    {% endif %}
    {% set size = "cell_weight" if "is_weighted" in traits else stored_size %}
    {% do return({
        "cells": cells, "constants": constants, "sums": sums, "size": size, "stored_size": stored_size, "caps": caps,
        "rows": "events" if "is_weighted" in traits else none, "unmixed": none, "statistics": conq.statistics_of(constants, size),
    }) %}
{% endmacro %}


{# `by_day` says that each segment opens with the day that it is counted up to. #}
{% macro job_contents(job, by_day=false, shows_unstratified=false) %}
    {% set contents = conq.cdf_contents(
        conq.thresholds_of(job.metrics, "metric"), conq.metric_traits(job, "metric"), true, conq.job_caps(job, by_day)
    ) %}
    {% do return(conq.stratified_contents(contents, shows_unstratified) if conq.has_strata(job) else contents) %}
{% endmacro %}


{# The same for a sketch as users see it. #}
{% macro shown_contents(thresholds, has_totals, is_extended, is_stratified) %}
    {% set traits, stops = {}, [] %}
    {% for name, column in {"is_weighted": "weight", "is_ratio": "denominator", "is_histogram": "is_histogram"}.items() if is_extended %}
        {% do traits.update({name: conq.cast_as("case when whole_sketch." ~ column ~ " is not null then 1 end", "float")}) %}
    {% endfor %}
    {% set caps = {"cap": "cap", "cap_quantile": "cap_quantile", "pools": ["experiment", "metric"]} if is_extended else none %}
    {% set contents = conq.cdf_contents(thresholds, traits, has_totals or is_extended, caps) %}
    {% set unmarked = ["whole_sketch.hash_method"] %}
    {% for is_known, mark, words in [
        [is_stratified, conq.stratified_mark(), "strata. Give conq.cdf the argument stratified=true."],
        [is_extended, conq.extended_mark(), "weights, denominators, histograms or caps. Give conq.cdf the argument extended=true."],
    ] %}
        {% do unmarked.append("replace(" ~ unmarked[-1] ~ ", " ~ conq.text_literal(mark) ~ ", '')") if is_known else stops.append(conq.fail_if(
            "whole_sketch.hash_method like " ~ conq.text_literal("%" ~ mark), "This sketch has " ~ words, "whole_sketch.events"
        )) %}
    {% endfor %}
    {% do contents.cells.update({"hash_method": unmarked[-1]}) if unmarked[1:] %}
    {% do contents.cells.update({"events": (["whole_sketch.events"] + stops) | join(" + ")}) if stops %}
    {% do return(conq.stratified_contents(contents, true) if is_stratified else contents) %}
{% endmacro %}


{# The SELECT of `sketch_cells`: the cells that have events, with those contents. #}
{% macro sketch_cells(sketch, contents) -%}
    {%- set names = conq.arm_key() + conq.sketch_setting_columns() | list + ["format_version", "bucket", "bin", "events", "low", "high"] -%}
    select {{ names | reject("in", contents.cells) | join(", ") }},
        {{- conq.named_columns(conq.merged([contents.cells, contents.constants, contents.sums])) }}
    from {{ conq.from_item(conq.cells_with_caps(sketch, contents.caps, contents.stored_size) if contents.caps else sketch) }} as whole_sketch
    where events > 0
{%- endmacro %}
