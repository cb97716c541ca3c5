{# What a plan reads, replaces, keeps and deletes, as lines for dbt's log. #}
{% macro plan_lines(job, run, plan) %}
    {% set lines = conq.zone_change_lines(plan) if plan.in_stored_zone else [] %}
    {% for old, new in plan.copies if not conq.is_pre_exposure_name(old) %}
        {% do lines.append("metric '" ~ new ~ "' takes over the stored days of '" ~ old ~ "'") %}
    {% endfor %}
    {% for name in conq.stopped_names(job) %}
        {% do lines.append("stops experiment '" ~ name ~ "'. " ~ job.stopped[name].fault) %}
    {% endfor %}
    {% for exposures in conq.exposure_tables(job) if plan.progress.get(conq.all_label()) %}
        {% set first_day = [plan.exposures_read_from or 0, exposures.since or 0] | max %}
        {% set days = "the exposures from " ~ conq.day_text(first_day) if first_day else "all exposures" %}
        {% do lines.append("reads " ~ days ~ " of " ~ exposures.table.label
            ~ (" by " ~ exposures.unit_type if job.other_exposures else "")) %}
    {% endfor %}
    {% for scan in plan.scans %}
        {% set first_day = [scan.first_day, scan.since] | reject("none") | max | default(0) or none %}
        {% do lines.append("reads " ~ ("all days"
            if first_day is none else "the days from " ~ conq.day_text(first_day)) ~ " of " ~ scan.table.label) %}
    {% endfor %}
    {% for scan in plan.pre_scans %}
        {% do lines.append("reads the days from " ~ conq.day_text([scan.first_day, scan.since or 0] | max) ~ " of "
            ~ scan.table.label ~ " for CUPED") %}
    {% endfor %}
    {% for scan in job.scans if scan.key not in plan.windows and conq.pre_exposure_name(scan.key) not in plan.windows %}
        {% do lines.append(
            "does not read " ~ scan.table.label ~ " for " ~ conq.names_words("metric", scan.metrics | map(attribute="name"))
        ) %}
    {% endfor %}
    {% for names, experiments in conq.alike_metrics(plan.finished) %}
        {% do lines.append(conq.names_words("metric", names) ~ " in " ~ conq.names_words("experiment", experiments)
            ~ ": finished, with no more days to load") %}
    {% endfor %}
    {% for day_set in plan.events %}{% do lines.extend(conq.day_set_lines(run, plan.stored, day_set)) %}{% endfor %}
    {% for metric_name, by_experiment in plan.sealed.items() %}
        {% do lines.append(
            "the source no longer has all the rows of " ~ conq.metric_words(metric_name)
            ~ " for " ~ conq.days_words(by_experiment.values() | sum(start=[]))
            ~ (", so this run deletes those stored days" if plan.lost | selectattr("metric", "eq", metric_name) | list
                else ", so those days are sealed: conq keeps their stored counts")
        ) %}
    {% endfor %}
    {% for pruned in plan.pruned %}
        {% set experiments = pruned.experiments | reject("eq", conq.all_label()) | list %}
        {% do lines.append("deletes (prunes) the stored days of " ~ conq.metric_words(pruned.metric) ~ " in " ~ conq.names_words("experiment", experiments))
            if experiments %}
    {% endfor %}
    {% do return(lines) %}
{% endmacro %}


{# A run "replaces" the days of a set where some of them are stored, and "loads" them where none is. #}
{% macro day_set_lines(run, stored, day_set) %}
    {% set everyone = conq.all_label() %}
    {% set by_verb = {"replaces": {}, "loads": {}} %}
    {% for name in day_set.metrics %}
        {% set held = conq.experiments_with_days(stored.date_ranges.get(name, {}), day_set.days) %}
        {% if day_set.only is none %}
            {% do by_verb["replaces" if held | reject("in", day_set.but) | list else "loads"].update({name: []}) %}
        {% endif %}
        {% for experiment in day_set.only or [] if experiment != everyone %}
            {% do by_verb["replaces" if experiment in held else "loads"].setdefault(name, []).append(experiment) %}
        {% endfor %}
    {% endfor %}
    {% set lines = [] %}
    {% for verb, by_metric in by_verb.items() %}
        {% for names, experiments in conq.alike_metrics(by_metric) %}
            {% do lines.append(
                verb ~ " " ~ conq.range_words(day_set.days) ~ " of " ~ conq.names_words("metric", names) ~ " in "
                ~ (conq.names_words("experiment", experiments) if experiments else "every " ~ ("other " if day_set.but else "") ~ "experiment")
                ~ ("" if verb == "loads" or run.rebuild or run.full_refresh else ", if their data has changed")
            ) %}
        {% endfor %}
    {% endfor %}
    {% do return(lines) %}
{% endmacro %}


{# From one metric's `date_ranges`, the experiments that have stored rows within some ranges of `days`. #}
{% macro experiments_with_days(date_ranges, days) %}
    {% set held = {} %}
    {% for experiment, ranges in date_ranges.items() %}
        {% for own in ranges if own.has_rows %}
            {% for first_day, last_day in days if own.last_day >= first_day and (last_day is none or own.first_day <= last_day) %}
                {% do held.update({experiment: true}) %}
            {% endfor %}
        {% endfor %}
    {% endfor %}
    {% do return(held) %}
{% endmacro %}


{# What became of the days of each metric and experiment of a narrowed plan, as lines for dbt's log. #}
{% macro load_lines(load) %}
    {% set lines = [] %}
    {% for day_set in load.exposures %}
        {% do lines.append(
            "exposures of " ~ conq.names_words("experiment", day_set.only) ~ ": " ~ conq.range_words(day_set.days) ~ " loaded"
        ) %}
    {% else %}
        {% do lines.append("exposures: unchanged") if load.job.exposures %}
    {% endfor %}
    {% set everyone = conq.all_label() %}
    {% set by_state = {} %}
    {% for key, outcomes in load.outcomes.items() %}
        {% set window = load.windows[key] %}
        {% set known = {} %}
        {% for name, outcome in outcomes.items() %}
            {% for experiment, now in outcome.experiments.items() if experiment != everyone or not load.job.exposures %}
                {% set state = [now.ranges, outcome.ranges[experiment], now.cause] %}
                {% do known.update({state | string: conq.load_words(window.source.has, state)})
                    if state | string not in known %}
                {% do by_state.setdefault(known[state | string], {}).setdefault(name, []).append(experiment) %}
            {% endfor %}
        {% endfor %}
    {% endfor %}
    {% for words, by_metric in by_state.items() %}
        {% for names, experiments in conq.alike_metrics(by_metric) %}
            {% set of_experiments = "every experiment" if everyone in experiments else conq.names_words("experiment", experiments) %}
            {% do lines.append(conq.names_words("metric", names) ~ " in " ~ of_experiments ~ ": " ~ words) %}
        {% endfor %}
    {% endfor %}
    {% do return(lines) %}
{% endmacro %}


{# From experiments by metric, pairs of some metrics and the experiments that they share. #}
{% macro alike_metrics(by_metric) %}
    {% set alike = {} %}
    {% for name, experiments in by_metric.items() %}
        {% do alike.setdefault(experiments | string, [[], experiments])[0].append(name) %}
    {% endfor %}
    {% do return(alike.values() | list) %}
{% endmacro %}


{#
    Such as "3 days unchanged, 1 day loaded". `state` has the ranges checked, the ranges loaded, and any cause to load
    all.
#}
{% macro load_words(source_days, state) %}
    {% set checked, loaded, cause = state %}
    {% set counts = {"loaded": conq.days_in(source_days, loaded) | length} %}
    {% do counts.update({"unchanged": conq.days_in(source_days, checked) | length - counts.loaded}) %}
    {% set words = [] %}
    {% for word in (["loaded"] if cause else ["unchanged", "loaded"]) %}
        {% do words.append(counts[word] ~ (" day " if counts[word] == 1 else " days ") ~ word) %}
    {% endfor %}
    {% do return(words | join(", ") ~ (" (" ~ cause ~ ")" if cause else "")) %}
{% endmacro %}


{# The refusal of a plan that would lose days. `rows` has, by metric, the events or the exposures of those days. #}
{% macro loss_refusal(plan, rows) %}
    {% set losses = [] %}
    {% for metric_name in plan.affected | map(attribute="metric") | unique(case_sensitive=true) %}
        {% set own = plan.affected | selectattr("metric", "eq", metric_name) | list %}
        {% do losses.append(
            conq.metric_words(metric_name) ~ " in " ~ conq.names_words("experiment", own | map(attribute="experiment")) ~ ": "
            ~ conq.days_words(own | map(attribute="days") | sum(start=[])) ~ ", with " ~ rows.get(metric_name, 0)
            ~ (" exposures" if metric_name == conq.all_label() else " events")
        ) %}
    {% endfor %}
    {% set options = [
        "To keep everything, restore the earlier configuration. You can add the changed metric under a new name, and it will start "
        ~ "from the days that the source has.",
        not plan.affected | rejectattr("can_be_kept") | list
            and "To keep the affected days as they were counted and apply the change to the other days, run once with the var "
            ~ "conq_run: {keep_sealed: true}.",
        "To delete the affected days permanently, run once with the var conq_run: {allow_loss: true}.",
    ] %}
    {% do return(
        "The configuration has changed, and the source no longer has all the days that would have to be counted again. Nothing was changed. "
        ~ "Affected: " ~ losses[:10] | join("; ") ~ ("; and more" if losses[10:] else "") ~ ". " ~ options | select | join(" ")
    ) %}
{% endmacro %}


{% macro gap_refusal(plan) %}
    {% set names = plan.gaps | map(attribute="experiment") | unique(case_sensitive=true) | sort %}
    {% do return(
        "An experiment now covers more days, because its start or end was moved or removed. "
        ~ "The source no longer has some of the added days, and conq never stored them. Nothing was changed. "
        ~ "The results of " ~ conq.names_words("experiment", names) ~ " would lack "
        ~ conq.days_words(plan.gaps | map(attribute="days") | sum(start=[])) ~ ". "
        ~ "Restore the date, or run once with the var conq_run: {keep_sealed: true} to go on without those days. "
        ~ "conq_health then counts them as days_missing."
    ) %}
{% endmacro %}


{# The counted rows of the affected days, by metric. #}
{% macro affected_rows_select(manifest, plan) -%}
    {%- set by_metric = {} -%}
    {%- for loss in plan.affected -%}
        {%- do by_metric.setdefault(loss.metric, {}).update({loss.experiment: conq.consecutive_days(loss.days)}) -%}
    {%- endfor -%}
select metric, sum(events) as counted
from {{ conq.from_item(conq.current_rows(manifest, "day")) }} as days
where
    {%- for metric_name, ranges in by_metric.items() %}
    {%- set day_sets = [] %}
    {%- do conq.add_day_sets(day_sets, metric_name, ranges) %}
    {{ "or " if not loop.first }}(metric = {{ conq.text_literal(metric_name) }} and ({{ conq.day_set_filter(day_sets) }}))
    {%- endfor %}
group by metric
{%- endmacro %}


{% macro metric_words(metric_name) %}
    {% set part = "the pre-exposure events of " if conq.is_pre_exposure_name(metric_name) else "" %}
    {% do return("the exposures" if metric_name == conq.all_label()
        else part ~ "metric '" ~ conq.owning_metric(metric_name) ~ "'") %}
{% endmacro %}


{# Such as "metrics 'load', 'total'". A long list is cut short. #}
{% macro names_words(noun, names) %}
    {% set names = names | list %}
    {% do return(
        noun ~ ("s" if names[1:] else "") ~ " '" ~ names[:8] | join("', '") ~ "'"
        ~ (" and " ~ (names | length - 8) ~ " more" if names[8:] else "")
    ) %}
{% endmacro %}


{% macro days_words(days) %}
    {% set dated = days | select | unique | sort %}
    {% if dated | length < 2 %}
        {% do return(conq.day_text(dated[0]) if dated else "the rows without a time") %}
    {% endif %}
    {% do return(dated | length ~ " days from " ~ conq.day_text(dated[0]) ~ " to " ~ conq.day_text(dated[-1])) %}
{% endmacro %}


{% macro range_words(ranges) %}
    {% set words = [] %}
    {% for first_day, last_day in ranges if last_day != 0 %}
        {% set start = "the days from " ~ conq.day_text(first_day) if first_day > 1 else "all days" %}
        {% do words.append(start ~ ("" if last_day is none else " to " ~ conq.day_text(last_day))) %}
    {% endfor %}
    {% do return(words | join(" and ") or "the rows without a time") %}
{% endmacro %}
