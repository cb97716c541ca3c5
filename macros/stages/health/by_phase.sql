{#
    After a ramp the control holds more of the early units, so the arms differ as wholes even when nothing is wrong. The
    checks then compare the arms within each phase of entry, and pool the comparisons. Their counts have a column `phases`:
      ''                        all of an arm's rows
      '2026-03-04'              those of the units that entered in that phase, under the arm that they entered
      '2026-03-04/2026-03-08'   with two_arms: follow, those units' events in a later phase, under the events' own arm
#}

{# SQL for the first day of the phase that a date is in, as text. #}
{% macro phase_label(job, experiment, date) %}
    {% do return(conq.by_phase(job, experiment, conq.day_of_date(date), conq.day_literal(0), conq.day_literal)) %}
{% endmacro %}


{#
    A copy of some `rows` for each of those kinds that their experiment has, with its `phases` and its `compared_variant`.
    `entry` is SQL for a row's phase of entry. Only rows that are `of_events` have a stratum and an `entry_variant`.
#}
{% macro copied_by_phase(job, rows, entry, of_events=false) -%}
    {%- set follows = of_events and conq.experiment_has(job, "follows", "uncopied.experiment") -%}
select
    uncopied.*,
    case copies.phase_copy when 0 then '' when 1 then {{ entry }}
        {{- " else substr(uncopied.stratum, 1, 21)" if follows }} end as phases,
    {{ "case when copies.phase_copy = 1 then " ~ conq.entered_arm("uncopied") ~ " else uncopied.variant end" if follows
        else "uncopied.variant" }} as compared_variant
from {{ conq.from_item(rows) }} as uncopied
{{ conq.cross_join_rows(["phase_copy"], range(3 if follows else 2) | batch(1), "copies") }}
where copies.phase_copy = 0
    or (copies.phase_copy = 1 and {{ conq.experiment_has(job, "phases", "uncopied.experiment") }})
    {%- if follows %}
    or (copies.phase_copy = 2 and {{ follows }})
    {%- endif %}
{%- endmacro %}


{# The same for rows of the sketch. #}
{% macro cells_by_phase(job, cells, of_events) %}
    {% set entry = conq.phase_label(job, "uncopied.experiment", "uncopied.entry_phase") %}
    {% do return(conq.copied_by_phase(job, cells, entry, of_events)) %}
{% endmacro %}


{# SQL for the arm that the units of a row of the sketch entered. #}
{% macro entered_arm(alias) -%}
    coalesce(nullif({{ alias }}.entry_variant, ''), {{ alias }}.variant)
{%- endmacro %}


{# A source for `summed_sources`, from rows that count units and have their `entry_phase` as text. #}
{% macro units_by_phase(job, rows, sums) %}
    {% set copied = conq.copied_by_phase(job, rows, "uncopied.entry_phase") if job.has_phases else none %}
    {% do return({"from": conq.from_item(copied) ~ " as copied" if copied else rows, "sums": sums}) %}
{% endmacro %}


{#
    One row for each arm and rate, from `compared` rows that have each phase's rate beside the control's. A phase weighs
    as the harmonic mean of the two arms' sizes in it, as in Mantel and Haenszel's test, and nothing if either lacks it.
    The errors of the same units in several later phases are not independent, so they are added up in full.
    The `kept` columns are those of the whole arm. `per_unit` names the rates that are out of units.
#}
{% macro pooled_phases(job, compared, kept, per_unit) -%}
    {%- set arm = "experiment, metric, variant, measure" -%}
    {%- set follows = conq.experiment_has(job, "follows", "experiment") -%}
    {#- When a unit moved is known only if it came back. So rates out of units go by the arm that they entered. -#}
    {%- set is_unused = follows and follows ~ " and (substr(phases, 11, 1) = '/') = (measure in " ~ conq.text_list(per_unit) ~ ")" -%}
    {%- set weight -%}
        case
            when phases = '' then case when {{ conq.experiment_has(job, "phases", "experiment") }} then 0e0 else 1e0 end
            when compared_with <> usual_control{{ " or (" ~ is_unused ~ ")" if is_unused }} then 0e0
            else wholes * control_wholes / (wholes + control_wholes)
        end
    {%- endset -%}
    {%- set weighed = conq.in_steps(compared, [
        {"usual_control": conq.of_the_control(job, "variant", "experiment, metric, measure")},
        {"phase_weight": weight},
        {"phase_share": "phase_weight / greatest(sum(phase_weight) over (partition by " ~ arm ~ "), 1e-30)"},
        {"entry_error": "sum(phase_share * sqrt(gap_variance)) over (partition by " ~ arm ~ ", substr(phases, 1, 10))"},
    ]) -%}
    {%- set sums = {
        "compared_with": "max(weighed.usual_control)",
        "rate": "sum(phase_share * weighed.rate)",
        "control_rate": "sum(phase_share * weighed.control_rate)",
        "gap_variance": "sum(phase_share * sqrt(weighed.gap_variance) * entry_error)",
        "freedom": "least(max(case when phases = '' then weighed.freedom else 0e0 end),"
            ~ " sum(case when phase_weight > 0e0 then " ~ conq.rate_freedom("weighed.occupied") ~ " else 0e0 end))",
    } -%}
    {%- do sums.update(conq.undiluted_sums(sums)) if follows -%}
    {%- do sums.update({"gap_variance": "greatest(" ~ sums.gap_variance ~ ", 1e-24)"}) -%}
select
    {{ arm }},
    {%- for name in kept %}
    max(case when phases = '' then weighed.{{ name }} end) as {{ name }},
    {%- endfor %}
    {{- conq.named_columns(sums) }}
from {{ conq.from_item(weighed) }} as weighed
group by {{ arm }}
{%- endmacro %}


{#
    One row for each arm and day of `bad_day`, from `days` that have each phase's events and units beside the control's. In
    place of the arms' units it has the events that they would have if each phase's units were equally active in both.
#}
{% macro pooled_days(job, days, pair) -%}
    {%- set has_phases = conq.experiment_has(job, "phases", "experiment") -%}
    {%- set both = "(phased.own_events + phased.control_events)" -%}
    {%- set is_used = "(phases <> '') = (" ~ has_phases ~ ") and least(phased.own_units, phased.control_units) > 0e0" -%}
    {%- set whole = ["day_dispersion", "freedom", "own_total"] + (["weight_scale"] if conq.having(job.metrics, "weight") else []) %}
select
    {{ pair }}, compared_with, event_day,
    {%- for name in whole %}
    max(case when phases = '' then phased.{{ name }} end) as {{ name }},
    {%- endfor %}
    {%- for side in ["own", "control"] %}
    sum(case when {{ is_used }} then phased.{{ side }}_events else 0e0 end) as {{ side }}_events,
    sum(case when {{ is_used }} then {{ both }} * phased.{{ side }}_units / (phased.own_units + phased.control_units) else 0e0 end) as {{ side }}_units,
    {%- endfor %}
    max(case when {{ is_used }} then phased.split_shift else 0e0 end) as split_shift
from ({{ days }}
) as phased
group by {{ pair }}, compared_with, event_day
{%- endmacro %}


{#
    Units that entered the control and moved share the treatment's faults, which hides a part of the gap in events per unit.
    These `sums` scale it back by the share of events that stayed in their arm, as Wald's estimator does. No p-value changes.
#}
{% macro undiluted_sums(sums) %}
    {% set contrast = "greatest(1e0 - sum(phase_share * (moved_share + control_moved_share)), 0.1e0)" %}
    {% set gap = "(" ~ sums.rate ~ " - " ~ sums.control_rate ~ ")" %}
    {% set own_part = "sum(phase_share * moved_share)" %}
    {% do return({
        "rate": sums.rate ~ " + " ~ own_part ~ " * " ~ gap ~ " / " ~ contrast,
        "control_rate": sums.rate ~ " - (1e0 - " ~ own_part ~ ") * " ~ gap ~ " / " ~ contrast,
        "gap_variance": sums.gap_variance ~ " / power(" ~ contrast ~ ", 2)",
    }) %}
{% endmacro %}
