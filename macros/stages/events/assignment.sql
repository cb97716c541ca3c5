{#
    How a scan's events get their arm. It holds:
      columns       those of `placed_events` that say where an event belongs, each with its SQL
      unit_columns  what the join needs of the units, besides their key, bucket and arms
      exclusions    the reasons to leave an event out that concern its unit and time, in order, each with its SQL test
    The SQL is over the aliases `events` and `units`. Without `joined`, there are no units.
#}
{% macro assignment(job, scan, joined) %}
    {% do return(
        conq.assignment_by_exposures(job, scan) if job.exposures else conq.assignment_by_events(job, scan, joined)
    ) %}
{% endmacro %}


{#
    Each event carries its own arm. Its labels stay raw, to be made text after grouping.
    A row without a time is not read again once its partition has left the window, so there it must never count.
    Before a start, a row without an arm is no fault. Stored days have that applied when they are read.
#}
{% macro assignment_by_events(job, scan, joined) %}
    {% set experiment = conq.experiment_label("events.conq_experiment" if scan.experiment else none) %}
    {% set first_day = conq.per_experiment(job, "first_day", experiment) %}
    {% set last_day = conq.per_experiment(job, "last_day", experiment) %}
    {% set day = (first_day or last_day) and conq.day_of("events.conq_time", job.settings.time_zone) %}
    {% set moves = joined and conq.tracks_second_arms(job) %}
    {% set follows = conq.experiment_has(job, "follows", experiment) %}
    {% set is_kept = "units.second_arm_day > 0 and events.conq_variant is not null" ~ (" and not (" ~ follows ~ ")" if follows else "") %}
    {% set may_be_unknown = joined and not conq.joins_few_units(job) and not scan.rows_are_units %}
    {% do return({
        "columns": conq.present([
            ["experiment", scan.experiment and "events.conq_experiment"],
            ["variant", "events.conq_variant"],
            ["first_variant", moves and "case when " ~ is_kept ~ " then units.variant end"],
            ["event_phase_day", job.most_moves and not joined and not scan.daily and conq.event_phase(job, scan, experiment)],
        ]) + (conq.phase_columns(job, scan) if joined and job.has_phases else []),
        "unit_columns": (["variant", "second_arm_day"] if moves else []) + ([conq.unit_entry_phase(job)] if job.has_phases else []),
        "exclusions": conq.present([
            ["before_start", first_day and not job.stored and day ~ " between 1 and " ~ conq.start_or_earliest(job, experiment) ~ " - 1"],
            ["no_experiment", scan.experiment and "events.conq_experiment is null"],
            ["no_variant", "events.conq_variant is null"],
            ["no_time", scan.partition and conq.has_no_time("events.conq_time")],
            ["no_time", first_day and conq.has_no_time("events.conq_time") ~ " and " ~ conq.experiment_has(job, "first_day", experiment)],
            ["before_start", first_day and job.stored and day ~ " < " ~ first_day],
            ["after_end", last_day and day ~ " > " ~ last_day],
            ["not_exposed", may_be_unknown and "coalesce(units.arms, 0) = 0"],
            ["two_arms", joined and "units.arms > 1"],
        ]),
    }) %}
{% endmacro %}


{#
    An event belongs to every experiment that its unit was exposed to. A stored day must not change when a unit is
    exposed later, nor depend on experiments that have ended, so a daily scan calls both kinds of event `not_exposed`.
#}
{% macro assignment_by_exposures(job, scan) %}
    {% set first_day = conq.per_experiment(job, "first_day", "experiment") %}
    {% set last_day = conq.per_experiment(job, "last_day", "experiment") %}
    {% set window = conq.unit_window(job, "experiment", "exposed_at_us") %}
    {# Worked out only for the early events, as each column that the join carries slows every event. #}
    {% set is_early = "events.conq_time < units.opens_us" %}
    {% set zone = job.settings.time_zone %}
    {% set midnight = conq.midnight_tests("events.conq_time", "units.opens_us", zone) %}
    {% set reads_one = scan.experiments_to_read is not none and not scan.experiments_to_read[1:] %}
    {% set segments = [] %}
    {% set unit_segments = [] %}
    {% for dimension in job.unit_dimensions %}
        {% do segments.append(["unit_segment_" ~ loop.index, "units.segment_" ~ loop.index]) %}
        {% do unit_segments.append("segment_" ~ loop.index) %}
    {% endfor %}
    {% do return({
        "columns": conq.present([["experiment", "units.experiment"], ["variant", conq.arm_at_the_time(job)]] + segments + [
            ["first_copy", job.overlapping and "case when units.nth_experiment > 1 then 0 else 1 end"],
            ["closing_day", conq.keeps_cohorts(job, scan) and conq.cohort_day(job, scan)],
        ]) + (conq.phase_columns(job, scan) if job.has_phases else []),
        "unit_columns": (unit_segments + [
            job.overlapping and ("1" if reads_one else "row_number() over (partition by unit order by experiment)") ~ " as nth_experiment",
            scan.timed and window.opens ~ " as opens_us",
            first_day and conq.start_of_day(conq.cast_as(first_day, "integer"), zone) ~ " as start_us",
            last_day and conq.start_of_day("(" ~ conq.cast_as(last_day, "integer") ~ " + 1)", zone) ~ " as end_us",
            window.closes and window.closes ~ " as closes_us",
            conq.keeps_cohorts(job, scan) and window.last_day ~ " as last_window_day",
            "variant",
            job.stored and "second_arm_day",
            job.has_phases and conq.unit_entry_phase(job),
        ] + conq.joined_moves(job)) | select | list,
        "exclusions": conq.present([
            ["no_time", (scan.timed or first_day or last_day) and conq.has_no_time("events.conq_time")],
            ["not_exposed", "coalesce(units.arms, 0) = 0"],
            ["not_exposed", scan.daily and scan.timed and is_early ~ " and " ~ midnight.is_before],
            ["not_exposed" if scan.daily else "before_start", first_day and "events.conq_time < units.start_us"],
            ["not_exposed" if scan.daily else "after_end", last_day and "events.conq_time >= units.end_us"],
            ["two_arms", "units.arms > 1"],
            ["before_exposure_day", scan.timed and not scan.daily and is_early ~ " and " ~ midnight.is_before],
            ["dated_on_exposure_day", scan.timed and is_early ~ " and " ~ midnight.is_at],
            ["before_exposure", scan.timed and is_early],
            ["after_end", window.closes and "events.conq_time >= units.closes_us"],
        ]),
    }) %}
{% endmacro %}


{#
    The first days of the phase in which an event's unit entered and, unless the scan keeps its day, of the event's own.
    Where units move, the arm that it entered comes too.
#}
{% macro phase_columns(job, scan) %}
    {% do return(conq.present([
        ["entry_phase_day", "coalesce(units.entry_phase_day, 0)"],
        ["event_phase_day", not scan.daily and conq.event_phase(job, scan, "units.experiment")],
        ["entry_variant", job.most_moves and "units.variant"],
    ])) %}
{% endmacro %}


{% macro event_phase(job, scan, experiment) %}
    {% do return(conq.phase_start(job, experiment, conq.day_of("events.conq_time", scan.time_zone))) %}
{% endmacro %}


{% macro unit_entry_phase(job) %}
    {% do return(conq.phase_start(job, "experiment", conq.day_of_date("exposed_on")) ~ " as entry_phase_day") %}
{% endmacro %}


{#
    Whether a scan's sketch is kept by the day on which the units' windows close, so that `complete_windows` can be
    applied when it is read. That multiplies its rows, except for a unit-level metric, whose events are only tallied.
#}
{% macro keeps_cohorts(job, scan) %}
    {% do return(conq.any_experiment_has(job,
        "complete_windows" if not scan.metrics | selectattr("per_unit") | list else "window_us")) %}
{% endmacro %}


{# SQL for that day of an event, or for 0 where it is not kept. #}
{% macro cohort_day(job, scan) -%}
    {%- set is_unit_level = [] -%}
    {%- for metric in scan.metrics %}{% do is_unit_level.append("1" if metric.per_unit else "0") %}{% endfor -%}
    case when {{ conq.pick("metrics.metric_number", is_unit_level) }} = 1 or {{ conq.experiment_has(job, "complete_windows", "units.experiment") or "1 = 0" }}
    {#- #} then units.last_window_day else 0 end
{%- endmacro %}


{#
    Whether the units say which of them entered a second arm, and when. Stored days always keep such a unit in its first
    arm and mark its rows, so that `two_arms`, `end` and `as_of` can be applied when they are read.
#}
{% macro tracks_second_arms(job) %}
    {% do return(job.stored or job.keeps_first_arms) %}
{% endmacro %}


{#
    Whether the events are joined only to the units that were seen in two arms. The native hash is quicker than looking
    up a bucket, and in one read of the events every unit that has one is known.
#}
{% macro joins_few_units(job) %}
    {% do return(job.settings.hash == "native" and not job.exposures and not job.stored and not conq.needs_entry_days(job)) %}
{% endmacro %}


{# What ids are matched by: their text, unless all are known to have one exact type. #}
{% macro unit_key(job, id) %}
    {% do return(id if job.same_id_type else conq.id_text(id)) %}
{% endmacro %}
