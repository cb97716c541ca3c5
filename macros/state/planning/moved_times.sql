{#
    If a source's times move, as when a time zone is corrected, rows cross from one day into the next. Replacing some
    days while the day before them stays would then count those rows twice, or not at all. Counts cannot tell that from
    late and deleted rows. So each stored day has two `sample_rows`, and a run looks whether they are still there at
    their times.
#}

{# SQL for a checksum of the unit and the time of a row of `event_columns`. #}
{% macro row_identity() %}
    {% do return(conq.row_checksum([conq.id_text("conq_unit"), "conq_time"])) %}
{% endmacro %}


{#
    SQL for a checksum of constants, which changes only with the engine's hash. Samples from before are then of no use.
#}
{% macro hash_probe() %}
    {% do return(conq.row_checksum([conq.cast_as("'conq'", "text"), conq.cast_as(42, "integer")])) %}
{% endmacro %}


{#
    The day sets that a scan's plan replaces right after a stored day that stays, if rows may have crossed that edge:
    the next days' counts have changed, or the day before is sealed with some of its rows left.
#}
{% macro days_after_an_edge(plan, window) %}
    {% set day_sets = [] %}
    {% set has = window.source.has %}
    {% for name, own in window.metrics.items() %}
        {% set had = plan.stored.source_rows.get(name, {}) %}
        {% set recounted = [] %}
        {% for day, rows in had.items() if day and has.get(day, 0) not in [0, rows] %}
            {% do recounted.append(day) %}
        {% endfor %}
        {% set suspect = {} %}
        {% for experiment, ranges in own.ranges.items() if recounted %}
            {% set stored_ranges = plan.stored.date_ranges.get(name, {}).get(experiment, []) | selectattr("events")
                | selectattr("first_day") | list %}
            {% for first, last in ranges
                if stored_ranges | selectattr("first_day", "lt", first) | selectattr("last_day", "ge", first - 1) | list %}
                {% if recounted | select("ge", first - 1) | select("le", first + 2) | list %}
                    {% do suspect.setdefault(experiment, [[first, last]]) %}
                {% endif %}
            {% endfor %}
        {% endfor %}
        {% do conq.add_day_sets(day_sets, name, suspect) if suspect %}
    {% endfor %}
    {% do return(day_sets) %}
{% endmacro %}


{% macro sample_rows_select(manifest, day_sets) -%}
select metric, experiment, {{ conq.day_of_date("event_day") }} as day_number, sample_rows
from {{ conq.from_item(conq.current_rows(manifest, "day")) }} as days
where part = 'events' and sample_rows <> '' and ({{ conq.day_set_filter(day_sets) }})
{%- endmacro %}


{#
    From the rows of that SELECT, the different samples to look for: each of the first three days that still have most
    of their rows.
#}
{% macro samples_to_find(plan, window, rows) %}
    {% set by_pair = {} %}
    {% for name, experiment, day, sample in rows %}
        {% set is_there = 2 * window.source.has.get(day | int, 0) >= plan.stored.source_rows[name].get(day | int, 1) %}
        {% do by_pair.setdefault([name, experiment] | string, []).append([day | int] + sample.split()) if is_there %}
    {% endfor %}
    {% set samples = {} %}
    {% for days in by_pair.values() %}
        {% set first_days = (days | sort(attribute="0"))[:3] %}
        {% do samples.update({first_days | string: first_days}) %}
    {% endfor %}
    {% do return(samples.values() | list) %}
{% endmacro %}


{# How many of a scan's rows match a sample, which has for each day the `hash_probe` and two rows' identities. #}
{% macro sample_found_select(scan, sample) -%}
    {%- set days = {"metrics": [], "dimensions": [], "first_day": sample[0][0],
        "skipped_days": [[sample[-1][0] + 1, none]]} -%}
select count(*) as row_count
from (
    select
        {{ conq.day_of("conq_time", scan.time_zone) }} as day_number,
        {{ conq.row_identity() }} as row_identity,
        {{ conq.hash_probe() }} as probe
    from ({{ conq.event_columns(conq.replaced(scan, days)) }}) as events
) as identified
where
    {%- for day, probe, first, second in sample %}
    {{ "or " if not loop.first }}(day_number = {{ day }}
        and (probe <> {{ probe | int }} or row_identity in ({{ first | int }}, {{ second | int }})))
    {%- endfor %}
{%- endmacro %}


{#
    The day sets of the stored exposures that a plan replaces right after a day that stays: the first three days. After
    a sealed day one of them must have another count.
#}
{% macro exposure_days_after_an_edge(plan) %}
    {% set suspect = {} %}
    {% set first_day = plan.exposures_open_from %}
    {% for day_set in plan.exposures %}
        {% for name in day_set.only if first_day in plan.stored.exposure_rows.get(name, {})
            and conq.days_in([first_day], day_set.days) %}
            {% do suspect.update({name: [[first_day, first_day + 2]]}) %}
        {% endfor %}
        {% for name in day_set.only | select("in", plan.sealed.get(conq.all_label(), {})) %}
            {% set edge = plan.sealed[conq.all_label()][name] | max %}
            {% set days = (plan.stored.exposure_rows[name] | select("gt", edge) | sort)[:3] %}
            {% set is_lost = plan.lost | selectattr("metric", "eq", conq.all_label())
                | selectattr("experiment", "eq", name) | list %}
            {% if not is_lost and conq.days_in(days[:1], day_set.days)
                and plan.recounted_exposures[name] | select("in", days + [edge]) | list %}
                {% do suspect.update({name: [[days[0], days[-1]]]}) %}
            {% endif %}
        {% endfor %}
    {% endfor %}
    {% set day_sets = [] %}
    {% do conq.add_day_sets(day_sets, conq.all_label(), suspect) if suspect %}
    {% do return(day_sets) %}
{% endmacro %}


{#
    The experiments in which the source still has the units stored within some day sets, and none of them at its stored
    time.
#}
{% macro moved_exposures_select(plan, stored_rows, day_sets) -%}
select stored_units.experiment as experiment, {{ conq.day_of_date("min(stored_units.event_day)") }} as day_number
from (
    select experiment, unit, exposed_at_us, event_day
    from {{ conq.from_item(stored_rows) }} as stored_rows
    where kind = 'first_exposure' and ({{ conq.day_set_filter(day_sets) }})
) as stored_units
inner join ({{ conq.exposure_rows(conq.storing_job(plan.job), plan.exposures_read_from) }}) as source_rows
    on source_rows.conq_experiment = stored_units.experiment and source_rows.conq_unit = stored_units.unit
group by stored_units.experiment
having count(distinct stored_units.unit) >= 5
    and count(case when source_rows.conq_time = stored_units.exposed_at_us then 1 end) = 0
{%- endmacro %}


{#
    `what` has moved from a `day` on. `has_sealed_days` says whether some of the days that stay cannot be counted again.
#}
{% macro moved_times_refusal(what, day, has_sealed_days) %}
    {% set remedy = "{rebuild: true}, which counts all days again" if not has_sealed_days else
        "{rebuild: true, allow_loss: true}, which counts only what the source still has and deletes the other days" %}
    {% do return(
        "The times of " ~ what ~ " seem to have moved: rows that were stored for " ~ conq.day_text(day)
        ~ " and later are no longer at the times that they had. Earlier days would stay as they were counted, so the "
        ~ "rows that crossed midnight would count twice or not at all. Nothing was changed. Restore the times, or run "
        ~ "once with the var conq_run: " ~ remedy ~ ". "
        ~ "To keep the earlier days as they are and accept the miscounted rows, run once with conq_run: {keep_sealed: true}."
    ) %}
{% endmacro %}
