{# Whether a job has strata, or segments of events, whose mix can differ between the arms. #}
{% macro has_mixes(job) %}
    {% set of_events = job.metrics | rejectattr("per_unit") | list %}
    {% do return(conq.has_strata(job) or conq.has_dimensions(conq.replaced(job, {"metrics": of_events}))) %}
{% endmacro %}


{#
    Each arm's events by `label`, with that share of the arm and its standard error in billionths. The `mix_kind` is:
      1  a segment of the events, at the fixed mix of any strata
      2  the labels of `stratify_by`
      3  the events that count at that fixed mix, or with the label "left out" those that do not
#}
{% macro mix_counts(job, staged, last_day) -%}
    {%- set has_strata = conq.has_strata(job) -%}
    {%- set sketch = conq.from_item(conq.whole_sketch(job, staged, last_day) if has_strata or staged.summed_sketch
        else conq.paired_rows(job, conq.counted_event_sketch(job, staged, last_day))) -%}
    {%- set is_of_events = "not (" ~ conq.is_metric_where(job, "unit_level", "cells.metric") ~ ")" -%}
    {%- set size = conq.weight_or_events("cells") if conq.having(job.metrics, "weight") else conq.cast_as("cells.events", "float") -%}
    {%- set arm = "experiment, metric, variant, mix_kind, of_dimension" -%}
    {%- set rows -%}
select {{ arm }}, label, bucket, sum(cell_size) as bucket_size, max(stratum_count) as most_strata
from (
    select
        cells.experiment as experiment, cells.metric as metric, cells.variant as variant, cells.dimension as of_dimension, cells.bucket as bucket,
        {%- if has_strata %}
        kinds.mix_kind as mix_kind, strata.stratum_count as stratum_count,
        case kinds.mix_kind
            when 1 then cells.dimension || '=' || cells.segment
            when 2 then {{ conq.without_phases(job, "cells.stratum", "cells.experiment") }}
            else case when strata.factor is null then 'left out' else '' end
        end as label,
        case kinds.mix_kind when 1 then {{ size }} * strata.factor when 2 then {{ size }} else {{ conq.cast_as("cells.events", "float") }} end as cell_size
    from {{ sketch }} as cells
    inner join (
        select experiment as of_experiment, metric as of_metric, variant as of_variant, stratum as of_stratum,
            max(factor) as factor, max(strata) as stratum_count
        from ({{ conq.stratum_weights("select * from " ~ sketch ~ " as whole where events > 0 and dimension = 'overall'", size, conq.arm_key()) }}) as weights
        group by experiment, metric, variant, stratum
    ) as strata on strata.of_experiment = cells.experiment and strata.of_metric = cells.metric
        and strata.of_variant = cells.variant and strata.of_stratum = cells.stratum
    {{ conq.cross_join_rows(["mix_kind"], [[1], [2], [3]], "kinds") }}
    where cells.events > 0
        and case when cells.dimension = 'overall' then kinds.mix_kind > 1 and cells.stratum <> ''
            else kinds.mix_kind = 1 and strata.factor is not null and {{ is_of_events }} end
        {%- else %}
        1 as mix_kind, 1 as stratum_count, cells.dimension || '=' || cells.segment as label, {{ size }} as cell_size
    from {{ sketch }} as cells
    where cells.events > 0 and cells.dimension <> 'overall' and {{ is_of_events }}
        {%- endif %}
) as labelled_cells
group by {{ arm }}, label, bucket
    {%- endset -%}
    {%- set of_arm = "over (partition by " ~ arm ~ ")" -%}
    {#- Where each exchange between workers is a stage of a long query, one wide window spares the later ones theirs. -#}
    {%- if conq.inlines_ctes() -%}
        {%- set sized = conq.in_steps(rows, [{"kind_size": "sum(bucket_size) over (partition by experiment, metric, mix_kind)"}]) -%}
        {%- set rows = "select * from " ~ conq.from_item(sized) ~ " as sized where kind_size > 0" -%}
    {%- endif -%}
    {%- set parts = conq.in_steps(rows, [
        {
            "own_part": "bucket_size / sum(bucket_size) " ~ of_arm,
            "whole_part": "sum(bucket_size) over (partition by " ~ arm ~ ", bucket) / sum(bucket_size) " ~ of_arm,
        },
        {"whole_squares": "sum(own_part * whole_part) " ~ of_arm},
    ]) -%}
    {%- set variance = "sum(own_part * own_part) - 2 * sum(own_part) * sum(own_part * whole_part) + sum(own_part) * sum(own_part) * max(whole_squares)" -%}
select
    experiment, metric, variant, label, mix_kind, count(*) as buckets, max(most_strata) as strata,
    {{ conq.cast_as(conq.rounded("sum(bucket_size)"), "integer") }} as event_count,
    {{ conq.cast_as(conq.rounded("sum(own_part) * 1e9"), "integer") }} as share,
    {#- With fewer than about 10 buckets, the error is too poorly known for a normal test. #}
    {{ conq.cast_as(
        "case when max(whole_squares) < 0.101 then " ~ conq.rounded("sqrt(greatest(" ~ variance ~ ", 0) / (1 - max(whole_squares))) * 1e9")
        ~ " else 1e9 end", "integer"
    ) }} as share_se
from {{ conq.from_item(parts) }} as parts
group by {{ arm }}, label
{%- endmacro %}


{# The findings of the checks that share those rows. Each row also has its arm's events, and its share against the control's. #}
{% macro mix_findings(job) -%}
    {%- set of_kind = "partition by experiment, metric, mix_kind" -%}
    {%- set rows -%}
select
    experiment, metric, variant, label, mix_kind, buckets, strata, {{ conq.cast_as("''", "text") }} as measure,
    {{ conq.cast_as("event_count", "float") }} as own_events,
    {{ conq.cast_as("share", "float") }} / 1e9 as own_share,
    {{ conq.cast_as("share_se", "float") }} / 1e9 as own_se,
    {{ conq.of_the_control(job, "variant", "experiment, metric, mix_kind") }} as control
from mix_counts
    {%- endset -%}
    {%- set shared = {"findings": [], "steps": [{
        "arm_events": "sum(own_events) over (" ~ of_kind ~ ", variant)",
        "share_gap": "own_share - sum(case when variant = control then own_share else 0 end) over (" ~ of_kind ~ ", label)",
        "gap_variance": "own_se * own_se + sum(case when variant = control then own_se * own_se else 0 end) over (" ~ of_kind ~ ", label)",
    }]} -%}
    {%- set checks = [shared, conq.mix_changed()] + ([conq.strata_checks()] if conq.has_strata(job) else []) -%}
    {{ conq.checked_rows(rows, checks) }}
{%- endmacro %}


{# `mix_changed`: the segment that has gained most clearly on the control, if that is significant among them all and at least a point. #}
{% macro mix_changed() %}
    {% set of_arm = "partition by experiment, metric, mix_kind, variant" %}
    {% do return({
        "steps": [
            {"label_count": "count(*) over (" ~ of_arm ~ ")"},
            {"half_statistic": "case when share_gap >= 0.01 then share_gap * share_gap / greatest(gap_variance, 1e-12) / 2 else 0 end"},
            {
                "mix_p_value": "least(label_count * " ~ conq.chi_square_tail("half_statistic") ~ ", 1)",
                "clearness": "row_number() over (" ~ of_arm ~ " order by half_statistic desc, label)",
            },
        ],
        "findings": [dict(
            conq.label_finding("mix_changed"), when="mix_kind = 1 and clearness = 1 and mix_p_value < 0.001", p_value="mix_p_value"
        )],
    }) %}
{% endmacro %}


{#
    How far the mix of `stratify_by` moved, and what its fixed mix leaves out. An arm may lack a small stratum by chance. It does
    not lack one by chance if it should have had a dozen units in it, or a twentieth of its events.
#}
{% macro strata_checks() %}
    {% set of_kind = "partition by experiment, metric, mix_kind" %}
    {% set is_missed = "mix_kind = 2 and (buckets * lacking_events >= 12 * arm_events"
        ~ " or (own_share >= 0.05 and lacking_events * " ~ conq.stray_arm_ratio() ~ " >= arm_events))" %}
    {% set is_first = "mix_kind = 2 and label <> '' and variant <> control and gain_rank = 1" %}
    {% do return({
        "steps": [
            {"all_events": "sum(own_events) over (" ~ of_kind ~ ")"},
            {
                "lacking_events": "all_events - sum(arm_events) over (" ~ of_kind ~ ", label)",
                "moved_share": "sum(greatest(share_gap, 0)) over (" ~ of_kind ~ ", variant)",
                "gain_rank": "row_number() over (" ~ of_kind ~ ", variant order by share_gap desc, label)",
            },
            {
                "is_missed": "case when " ~ is_missed ~ " then 1 else 0 end",
                "missed_rank": "row_number() over (" ~ of_kind ~ ", variant order by case when " ~ is_missed ~ " then -own_share else 0 end, label)",
            },
        ],
        "findings": [
            {"when": "mix_kind = 3 and label = 'left out'", "measure": "'events_outside_strata'", "amount": "own_events", "out_of": "arm_events"},
            {
                "when": "mix_kind = 3 and variant = control and gain_rank = 1 and strata > " ~ conq.limits().strata,
                "measure": "'too_many_strata'", "variant": conq.text_literal(conq.all_label()),
            },
            {"when": is_first, "measure": "'mix_shift'", "amount": conq.rounded("moved_share * arm_events"), "out_of": "arm_events", "compared_with": "control"},
            dict(conq.label_finding("largest_mix_shift"), when=is_first ~ " and share_gap >= 0.001"),
            dict(conq.label_finding("missing_stratum"), when="is_missed = 1 and missed_rank = 1", compared_with="''", gap="null"),
        ],
    }) %}
{% endmacro %}


{# A finding about one label's share of an arm. #}
{% macro label_finding(measure) %}
    {% do return({
        "measure": "'" ~ measure ~ "'", "amount": "own_events", "out_of": "own_events / greatest(own_share, 1e-9)",
        "compared_with": "control", "gap": "share_gap", "changed_for": "label",
    }) %}
{% endmacro %}


{# Their words; see `health_measures`. #}
{% macro mix_measures() %}
    {% do return({
        "mix_changed": {
            "finding": "the arms have a different mix of segments",
            "advice": "A different mix moves the overall result even if no segment changes. If the treatment did not cause it, "
                ~ "name that column in stratify_by to compare the arms at the same mix",
        },
        "mix_shift": {"finding": "the arms are compared at the same mix of strata, as stratify_by asks"},
        "largest_mix_shift": {"finding": "one stratum gained more than any other"},
        "events_outside_strata": {"counts": "event", "left_out": true, "finding": "left out: another arm has no events in their stratum"},
        "too_many_strata": {
            "usual_status": "warn",
            "title": "too many strata",
            "finding": "there are more than " ~ conq.limits().strata ~ " strata, so there are no results",
            "advice": "Stratify by fewer or coarser columns, or group the rare values first",
        },
        "missing_stratum": {
            "usual_status": "warn",
            "title": "a stratum that an arm lacks",
            "finding": "a stratum is missing from another arm, and is too large for that to be chance",
            "advice": "The stratum's events are left out of the result, which could hide a regression. Check whether the treatment added, "
                ~ "removed or renamed it. If so, remove stratify_by, or stratify by a coarser column",
        },
    }) %}
{% endmacro %}
