{# The sums that the search keeps of a job's events; conq_sql/inference/segment_contrasts.py describes them. #}
{% macro search_sums(job) %}
    {% do return(["weight", "total"] + (["divisor"] if conq.having(job.metrics, "denominator") else ["log_total", "log_weight"])) %}
{% endmacro %}


{# The columns of `search_cells`, with their types. #}
{% macro search_cell_columns(job) %}
    {% set columns = {"experiment": "text", "variant": "text", "stratum": "text", "bucket": "integer"} %}
    {% for column in conq.search_columns(job) %}{% do columns.update({"label_" ~ loop.index0: "text"}) %}{% endfor %}
    {% for name in conq.search_sums(job) %}{% do columns.update({name: "float"}) %}{% endfor %}
    {% do return(columns) %}
{% endmacro %}


{#
    Those sums by arm, stratum, bucket and combination of labels, from one read of the events. In the logarithms, a unit's n events with
    the same labels weigh n / (n + 2). That is about what they add in precision, since one unit's events are alike.
#}
{% macro search_cells(job, units, last_whole_day) -%}
    {%- set scan = job.scans[0] -%}
    {%- set strata = conq.search_strata(job, units) -%}
    {%- set labels = (conq.breakdowns(job, scan, "cells").columns + strata.columns) | unique | list -%}
    {%- set keys = conq.placed_keys(job, scan, units) + labels + ["bucket"] -%}
    {%- set arm = conq.placed_labels(job, scan, units, "cells") -%}
    {%- set given = {"experiment": arm.experiment, "variant": arm.variant, "stratum": strata.stratum, "bucket": "cells.bucket"} -%}
    {%- for label in conq.search_columns(job, "cells").values() %}{% do given.update({"label_" ~ loop.index0: label}) %}{% endfor -%}
    {%- for name in conq.search_sums(job) %}{% do given.update({name: "coalesce(cells.cell_" ~ name ~ ", 0)"}) %}{% endfor -%}
with {{ conq.placed_events(job, scan, units, binned=false) }},

unit_cells as (
    select {{ keys | join(", ") }}, unit,
        {{- conq.named_columns(conq.unit_search_sums(scan)) }}
    from placed_events
    where {{ conq.is_searched(job, last_whole_day) }}
    group by {{ keys | join(", ") }}, unit
),

cells as (
    select {{ keys | join(", ") }}
        {%- for name in conq.search_sums(job) %},
        sum(unit_{{ name }}{{ " / unit_weight * unit_events / (unit_events + 2)" if name.startswith("log_") }}) as cell_{{ name }}
        {%- endfor %}
    from unit_cells
    group by {{ keys | join(", ") }}
)

select {{ conq.select_list(conq.search_cell_columns(job), given) }}
from cells
{%- endmacro %}


{# SQL by name for a unit's sums over some `placed_events`. #}
{% macro unit_search_sums(scan) %}
    {% set has = dict(conq.amount_columns(scan)) %}
    {% set weights = ["row_weight"] if "row_weight" in has else ["row_events"] if "row_events" in has else [] %}
    {% set value, total = "amount", "row_total" if "row_total" in has else "amount" %}
    {% if scan.metrics[0].cap is not none %}
        {% set cap = conq.cast_as(conq.text_literal(conq.float_text(scan.metrics[0].cap)), "float") %}
        {% set value = "least(amount, " ~ cap ~ ")" %}
        {% set total = conq.multiplied(value, weights) %}
    {% endif %}
    {% set events = conq.cast_as("sum(row_events)" if "row_events" in has else "count(*)", "float") %}
    {% do return(dict(conq.present([
        ["unit_events", events],
        ["unit_weight", "sum(row_weight)" if "row_weight" in has else events],
        ["unit_total", conq.safe_sum(total)],
        ["unit_divisor", "row_denominator" in has and "sum(row_denominator)"],
        ["unit_log_total", "sum(case when " ~ value ~ " > 0 then " ~ (["ln(" ~ value ~ ")"] + weights) | join(" * ") ~ " end)"],
        ["unit_log_weight", "sum(case when " ~ value ~ " > 0 then " ~ (weights[0] if weights else 1) ~ " end)"],
    ]))) %}
{% endmacro %}


{# How many labels each column has among those cells. #}
{% macro label_counts(job, cells) -%}
select {% for name in conq.search_columns(job) %}{{ ", " if not loop.first }}count(distinct label_{{ loop.index0 }}) as count_{{ loop.index0 }}{% endfor %}
from {{ conq.from_item(cells) }} as all_cells
{%- endmacro %}


{# The cells of one comparison, in which the control is arm 0 and the treatment arm 1. #}
{% macro compared_cells(cells, experiment, control, treatment) -%}
select all_cells.*, case when variant = {{ conq.text_literal(control) }} then 0 else 1 end as arm
from {{ conq.from_item(cells) }} as all_cells
where experiment = {{ conq.text_literal(experiment) }} and variant in {{ conq.text_list([control, treatment]) }}
{%- endmacro %}


{#
    Those cells, weighted so that any strata, and the columns at some `places`, have the same mix in both arms. Each arm's cells get the
    other arm's part in their labels, so no weight is above 1, and labels that one arm lacks get none. This only serves the search's tests.
#}
{% macro balanced_cells(job, compared, places) -%}
    {%- set of_labels = "over (partition by stratum" ~ (", label_" ~ places | join(", label_") if places else "") ~ ")" -%}
select
    arm, bucket{% for column in conq.search_columns(job) %}, label_{{ loop.index0 }}{% endfor %}
    {%- for name in conq.search_sums(job) %},
    balancing.{{ name }} * balance as {{ name }}
    {%- endfor %}
from (
    select
        shares.*,
        case when arm = 0 then sum(arm * arm_share) {{ of_labels }} else sum((1 - arm) * arm_share) {{ of_labels }} end
            / sum(arm_share) {{ of_labels }} as balance
    from (
        select compared.*, weight / sum(weight) over (partition by arm) as arm_share
        from {{ conq.from_item(compared) }} as compared
    ) as shares
) as balancing
{%- endmacro %}
