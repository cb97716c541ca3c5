{# A sketch as users see it: without what only the health checks and the history need, such as the tallies' buckets. #}
{% macro shown_sketch(job, sketch, totals=true) -%}
    {%- set side = conq.side_of(job.metrics, "cells.metric", "cells.high") -%}
    {%- set merges = {"events": "sum", "low": "min", "high": "max", "tally": "sum", "checksum": "sum", "total": "sum"} -%}
    {%- set keys = conq.columns_of(
        "cells", conq.sketch_columns() | reject("in", merges) | reject("eq", "definition"),
        {"bucket": "shown_bucket", "bin": "shown_bin", "kind": "shown_kind"}
    ) -%}
    {%- set extended = conq.extended_columns(job) -%}
    {%- do keys.update({"stratum": "cells.stratum"}) if "stratum" in extended -%}
    {%- set given = dict(keys, **(conq.extended_sql(job) if extended else {})) -%}
    {%- for name, merge in merges.items() %}{% do given.update({name: merge ~ "(cells." ~ name ~ ")"}) %}{% endfor -%}
select {{ conq.select_list(dict(conq.shown_sketch_columns(), **extended) if totals or extended else conq.sketch_columns(), given) }}
from (
    select
        all_cells.*, case when kind in ('events', 'census', 'pre_exposure') then bucket end as shown_bucket,
        case when kind <> 'in_unit_totals' then bin end as shown_bin, {{ conq.shown_kind("kind") }} as shown_kind
    from {{ conq.from_item(sketch) }} as all_cells
    where kind <> 'covariate'{{ " and not (kind = 'census' and tally = 0)" if conq.enrolls_moves(job) }}
) as cells
group by {{ keys.values() | join(", ") }}{{ ", " ~ side if side }}
{%- endmacro %}


{# The names of the metrics whose cells mean something else without the columns of an extended sketch. #}
{% macro extended_metrics(job) %}
    {% set names = [] %}
    {% for metric in job.metrics if metric.cap is not none or metric.cap_quantile or metric.inputs | select("in", conq.trait_keys().values()) | list %}
        {% do names.append(metric.name) %}
    {% endfor %}
    {% do return(names) %}
{% endmacro %}


{# Those columns with their types, if the job has such a metric or any strata. #}
{% macro extended_columns(job) %}
    {% set columns = {"weight": "float", "denominator": "float", "is_histogram": "float", "cap": "float", "cap_quantile": "float"} %}
    {% do return(dict(columns, stratum="text") if conq.has_strata(job) else columns if conq.extended_metrics(job) else {}) %}
{% endmacro %}


{# SQL for them over the grouped `cells`. The mark in `hash_method` stops a CDF query that would ignore them. #}
{% macro extended_sql(job) %}
    {% set marks = conq.present([
        [conq.stratified_mark(), conq.has_strata(job) and conq.is_stratified(job, "cells.experiment", "cells.metric")],
        [conq.extended_mark(), conq.extended_metrics(job) and "cells.metric in " ~ conq.text_list(conq.extended_metrics(job))],
    ]) %}
    {% set mark %}case{% for text, has_it in marks %} when {{ has_it }} then {{ conq.text_literal(text) }}{% endfor %} else '' end{% endset %}
    {% do return({
        "weight": "sum(cells.weight)",
        "denominator": "sum(cells.denominator)",
        "is_histogram": conq.metric_traits(job, "cells.metric").get("is_histogram", "null"),
        "cap": conq.number_of(job.metrics, "cap", "cells.metric") or "null",
        "cap_quantile": conq.number_of(job.metrics, "cap_quantile", "cells.metric") or "null",
        "hash_method": "cells.hash_method || " ~ mark,
    }) %}
{% endmacro %}


{% macro extended_mark() %}
    {% do return(" (extended)") %}
{% endmacro %}


{% macro stratified_mark() %}
    {% do return(" (stratified)") %}
{% endmacro %}
