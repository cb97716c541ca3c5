{#
    The sketch of one experiment's findings, in the dimension "finding". The segment "1" has the events of the first of the
    `segments`, "2" those of the second that the first lacks, and so on.
#}
{% macro findings_sketch(job, units, last_whole_day, experiment, segments) -%}
    {%- set scan = job.scans[0] -%}
    {%- set strata = conq.search_strata(job, units) -%}
    {%- set keys = (conq.placed_keys(job, scan, units) + strata.columns) | join(", ") -%}
    {%- set grouping = conq.sketch_grouping(job, scan, units) -%}
    {%- set labels = conq.search_columns(job).values() | list -%}
    {%- set arm = conq.placed_labels(job, scan, units, "cells") -%}
    {%- set sums = {} -%}
    {%- for name in conq.sums_of(scan.metrics) %}{% do sums.update({name: "cells.summed_" ~ name}) %}{% endfor -%}
with {{ conq.placed_events(job, scan, units, binned=true) }},

found_events as (
    select
        placed_events.*,
        case
            {%- for segment in segments %}
            when {{ conq.is_in_segment(segment, labels) }} then {{ loop.index }}
            {%- endfor %}
        end as finding
    from placed_events
    where ({% for segment in segments %}{{ " or " if not loop.first }}{{ conq.is_in_segment(segment, labels) }}{% endfor %})
        and {{ conq.is_searched(job, last_whole_day) }}
        and {{ conq.placed_labels(job, scan, units, "placed_events").experiment }} = {{ conq.text_literal(experiment) }}
),

cells as (
    select {{ keys }}, finding, bucket, bin_or_reason,
        {{- conq.named_columns(grouping.sums) }}
    from found_events
    group by {{ keys }}, finding, bucket, bin_or_reason{{ ", " ~ grouping.side if grouping.side }}
)

select
    {{- conq.sketch_row(job.settings, dict(sums, **{
        "experiment": conq.text_literal(experiment),
        "metric": conq.text_literal(scan.metrics[0].name),
        "dimension": "'finding'",
        "segment": "cells.finding",
        "variant": arm.variant,
        "stratum": strata.stratum,
        "bucket": "cells.bucket",
        "bin": "cells.bin_or_reason",
        "events": "cells.event_count",
        "low": "cells.smallest",
        "high": "cells.largest",
        "kind": "'events'",
        "total": "cells.summed",
    })) }}
from cells
{%- endmacro %}


{#
    That sketch with everyone else as the segment "0". Their cells are those of the `whole` sketch less the findings', which
    saves grouping nearly all the events again. Such a cell keeps the whole population's lowest and highest value in its bin.
#}
{% macro with_everyone_else(job, findings, whole, experiment) -%}
    {%- set columns = conq.history_columns("sketch") | join(", ") -%}
    {%- set side = conq.side_of(job.metrics, "signed.metric", "signed.high") -%}
    {#- Only the keys that a CDF reads. The findings' cells lack those that serve the health checks. -#}
    {%- set names = ["experiment", "metric", "variant", "stratum", "kind", "bucket", "bin", "format_version"] -%}
    {%- set keys = conq.columns_of("signed", names + conq.sketch_setting_columns() | list) -%}
    {%- set given = dict(keys, dimension="'finding'", segment="'0'", low="min(signed.low)", high="max(signed.high)") -%}
    {%- for name in ["events", "total"] + conq.sums_of(job.metrics) -%}
        {%- do given.update({name: "sum(signed.factor * signed." ~ name ~ ")"}) -%}
    {%- endfor -%}
select {{ columns }} from {{ conq.from_item(findings) }} as findings
union all
select {{ conq.select_list(conq.history_columns("sketch"), given) }}
from (
    select {{ columns }}, 1 as factor from {{ conq.from_item(whole) }} as whole
    where experiment = {{ conq.text_literal(experiment) }} and dimension = 'overall' and kind = 'events'
    union all
    select {{ columns }}, -1 as factor from {{ conq.from_item(findings) }} as findings
) as signed
group by {{ keys.values() | join(", ") }}{{ ", " ~ side if side }}
having sum(signed.factor * signed.events) > 0
{%- endmacro %}
