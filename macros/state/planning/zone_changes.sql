{#
    A history has one time zone. A stored day is not kept by the hour, so beside a day of another zone it would count
    some hours twice or not at all. A change of zone therefore replaces the whole history, in one commit.
#}

{# The zone of the stored days, as their counting rules name it; none if nothing is stored. #}
{% macro stored_time_zone(stored) %}
    {% for by_experiment in stored.progress.values() %}
        {% for progress in by_experiment.values() %}
            {% do return(((progress.layout or progress.rules).split("time_zone=")[1:] + ["UTC"])[0]) %}
        {% endfor %}
    {% endfor %}
    {% do return(none) %}
{% endmacro %}


{% macro changes_zone(job, stored) %}
    {% do return(conq.stored_time_zone(stored) not in [none, job.settings.time_zone]) %}
{% endmacro %}


{# The plan of a first run that also drops all that is stored. It is refused if that cannot all be counted again. #}
{% macro plan_zone_change(job, run, stored, sketch_settings, source) %}
    {% set before = conq.rebuild_in_stored_zone(job, run, stored, sketch_settings, source) %}
    {% set losses = conq.zone_change_losses(before, job.settings.time_zone) %}
    {% set is_whole_rebuild = (run.rebuild or run.full_refresh) and not run.metrics and not run.experiments %}
    {% if not is_whole_rebuild or (losses and not run.allow_loss) %}
        {% do conq.refuse(conq.zone_change_refusal(job, stored, losses)) %}
    {% endif %}
    {% set emptied = dict(stored, progress={}, date_ranges={}, source_rows={}, exposure_rows={}) %}
    {% set plan = conq.plan_whole_run(job, dict(run, prune=false), emptied, sketch_settings, source) %}
    {# Health goes on telling of the days that are missing, and tells of those that are lost now. #}
    {% for metric_name, by_experiment in before.progress.items() %}
        {% for name, old in by_experiment.items() if old.missing_days %}
            {% set progress = conq.stored_progress(job, {"progress": plan.progress}, metric_name, name) %}
            {% do plan.progress[metric_name].update({name: dict(progress, missing_days=old.missing_days)}) if progress %}
        {% endfor %}
    {% endfor %}
    {% for metric_name in (stored.date_ranges | list + stored.progress | list) | unique(case_sensitive=true) %}
        {% set loaded = dict(plan.progress.get(metric_name, {})) %}
        {% do conq.drop_stored_days(plan, metric_name, conq.stored_experiments(stored, metric_name)) %}
        {% do plan.progress[metric_name].update(loaded) %}
    {% endfor %}
    {% do return(dict(plan, in_stored_zone=before, pruned=before.pruned, lost=losses)) %}
{% endmacro %}


{# What a rebuild would find and lose if the zone stayed. Only in that zone do the source's counts show expiry. #}
{% macro rebuild_in_stored_zone(job, run, stored, sketch_settings, source) %}
    {% set as_stored = conq.in_time_zone(job, conq.stored_time_zone(stored)) %}
    {% set rebuild = dict(run, rebuild=true, allow_loss=true, keep_sealed=false, metrics=[], experiments=[]) %}
    {% do return(conq.plan_whole_run(as_stored, rebuild, stored, sketch_settings, source)) %}
{% endmacro %}


{#
    From that plan, what could not be counted in the `zone`: each `metric` and `experiment`, with the `days` that have
    expired, or with none if the run does not load it at all.
#}
{% macro zone_change_losses(before, zone) %}
    {% set everyone = conq.all_label() %}
    {% set losses = before.lost | list %}
    {# The first day in the new zone may begin on an earlier day of the old one. #}
    {% set reach = 1 if "UTC" in [zone, before.job.settings.time_zone] else 2 %}
    {% for metric_name, by_experiment in before.stored.date_ranges.items() %}
        {% set pruned = before.pruned | selectattr("metric", "eq", metric_name) | map(attribute="experiments") %}
        {% set spared = pruned | sum(start=[]) + [everyone] %}
        {% set expired = before.sealed.get(conq.owning_metric(metric_name), {}).get(everyone, []) %}
        {% for name, date_ranges in by_experiment.items() if name not in spared %}
            {% set counted = date_ranges | selectattr("has_rows") | list %}
            {% set progress = before.progress.get(metric_name, {}).get(name)
                or before.stored.progress.get(metric_name, {}).get(name) %}
            {% set is_loaded = name in before.loads.get(metric_name, []) and not (progress and progress.retired) %}
            {% set first_day = conq.first_day_counted_from(before.job, metric_name, counted) %}
            {% set days = expired | select("lt", first_day) | select("ge", first_day - reach) | select | list %}
            {% if counted and (days or not is_loaded) %}
                {% do losses.append({"metric": metric_name, "experiment": name, "days": days if is_loaded else []}) %}
            {% endif %}
        {% endfor %}
    {% endfor %}
    {% do return(losses) %}
{% endmacro %}


{# The first day of the source from which some stored date ranges were counted, or 0. #}
{% macro first_day_counted_from(job, metric_name, date_ranges) %}
    {% set days = [] %}
    {% for date_range in date_ranges if date_range.first_day %}
        {% set rules = date_range.counting_rules %}
        {% if conq.is_pre_exposure_name(metric_name) %}
            {% set anchor = date_range.first_day if conq.has_exposure_times(job) else conq.start_of(rules) %}
            {% do days.append(anchor - conq.cuped_days_of(rules)) %}
        {% else %}
            {% do days.append(date_range.first_day) %}
        {% endif %}
    {% endfor %}
    {% do return(days | min | default(0)) %}
{% endmacro %}


{% macro zone_change_refusal(job, stored, losses=[]) %}
    {% set zone = conq.stored_time_zone(stored) %}
    {% set opening = "The stored days are in the time zone " ~ zone ~ ", but this run has the time_zone " ~ job.settings.time_zone
        ~ ". Mixing two zones would count some hours twice or not at all, so all days must be counted again. " %}
    {% if not losses %}
        {% do return(
            opening ~ "Nothing was changed. Set time_zone to " ~ zone ~ ", or run all of conq's models once with the var "
            ~ "conq_run: {rebuild: true} and no experiments or metrics in it. conq refuses that run if it would lose a stored day."
        ) %}
    {% endif %}
    {% set affected = conq.zone_loss_words(losses) %}
    {% do return(
        opening ~ "These cannot be counted again: " ~ affected[:10] | join("; ") ~ ("; and more" if affected[10:] else "")
        ~ ". Nothing was changed. Set time_zone to " ~ zone ~ " to keep the stored days, and count new experiments "
        ~ "in " ~ job.settings.time_zone ~ " in another schema. "
        ~ ("With prune: true in conq_run, the stored metrics and experiments that are no longer in the results are deleted first. "
            if losses | rejectattr("days") | list else "")
        ~ "Or run once with conq_run: {rebuild: true, allow_loss: true}, which counts only what the source still has, and deletes the "
        ~ "other days permanently. keep_sealed cannot keep days of another zone."
    ) %}
{% endmacro %}


{# A phrase for each metric's expired days, and one for its experiments that are not loaded. #}
{% macro zone_loss_words(losses) %}
    {% set phrases = [] %}
    {% for metric_name in losses | map(attribute="metric") | unique(case_sensitive=true) %}
        {% set own = losses | selectattr("metric", "eq", metric_name) | list %}
        {% for part in [own | selectattr("days") | list, own | rejectattr("days") | list] if part %}
            {% set days = part | map(attribute="days") | sum(start=[]) %}
            {% do phrases.append(
                conq.metric_words(metric_name) ~ " in "
                ~ conq.names_words("experiment", part | map(attribute="experiment") | unique(case_sensitive=true))
                ~ (", where the source has lost rows of " ~ conq.days_words(days) if days else ", which conq no longer loads")
            ) %}
        {% endfor %}
    {% endfor %}
    {% do return(phrases) %}
{% endmacro %}


{# What a change of zone does, as lines for dbt's log. #}
{% macro zone_change_lines(plan) %}
    {% set zones = plan.in_stored_zone.job.settings.time_zone ~ " with days in " ~ plan.job.settings.time_zone %}
    {% set lines = ["replaces all the stored days in " ~ zones] %}
    {% for phrase in conq.zone_loss_words(plan.lost) %}{% do lines.append("loses days of " ~ phrase) %}{% endfor %}
    {% do return(lines) %}
{% endmacro %}
