{#
    The counting rules under which a day is stored:
      definition  a digest of which rows count, and of their values
      layout      the settings, the time zone and the kind of rows. Days of different layouts can never be read together
      features    a word for each thing that the day is broken down by, such as a dimension. A day may have more than
                  are wanted
      rules       a word for each of the experiment's keys that decides which events are stored: its window, start and
                  match_by_day. The exposures, which have no layout, have the time zone here
    With several tables of exposures, `by_table` has the counting rules with each. `sketch_settings` has the values of
    `sketch_setting_columns`.
#}
{% macro metric_counting_rules(job, metric, sketch_settings) %}
    {% set counting_rules = {
        "definition": metric.definition,
        "layout": conq.row_layout(sketch_settings, metric.per_unit, metric.daily, job.exposures, job.settings.unit_checks)
            ~ (conq.input_words(metric) if metric.inputs else "") ~ conq.time_zone_word(job),
        "features": conq.event_dimension_words(job, metric) + conq.dimension_words("unit", [] if metric.per_unit else conq.unit_dimensions_of(job, metric))
            + conq.threshold_words(metric) + (conq.stratum_words(metric) if metric.stratify_by and not metric.per_unit else []),
        "rules": "",
    } %}
    {% set by_table = [] %}
    {% for definition in metric.definitions if job.other_exposures %}
        {% do by_table.append(dict(counting_rules, definition=definition)) %}
    {% endfor %}
    {% do return(dict(counting_rules, by_table=by_table) if by_table else counting_rules) %}
{% endmacro %}


{#
    The counting rules of a metric's pre-exposure events. They are stored as a metric of their own, by the day of the unit's
    exposure.
#}
{% macro pre_counting_rules(job, metric, sketch_settings) %}
    {% set all_counting_rules = [] %}
    {% for definition in [metric.definition] + (metric.definitions | list if job.other_exposures else []) %}
        {% do all_counting_rules.append({
            "definition": metric.cuped_days ~ ":" ~ conq.digest([definition, metric.per_unit, metric.drop_zeros]),
            "layout": "pre_exposure " ~ conq.row_layout(sketch_settings, false, true, job.exposures, false)
                ~ conq.time_zone_word(job),
            "features": conq.event_dimension_words(job, metric) + conq.dimension_words("unit", conq.unit_dimensions_of(job, metric))
                + conq.stratum_words(metric),
            "rules": "",
        }) %}
    {% endfor %}
    {% do return(dict(all_counting_rules[0], by_table=all_counting_rules[1:]) if all_counting_rules[1:] else all_counting_rules[0]) %}
{% endmacro %}


{# The cuped_days that those counting rules were made under. #}
{% macro cuped_days_of(counting_rules) %}
    {% do return(counting_rules.definition.split(":")[0] | int) %}
{% endmacro %}


{# The counting rules of some metrics and of their pre-exposure events, by stored name. #}
{% macro counting_rules_by_name(job, metrics, sketch_settings) %}
    {% set counting_rules = {} %}
    {% for metric in metrics %}
        {% do counting_rules.update({metric.name: conq.metric_counting_rules(job, metric, sketch_settings)}) %}
        {% do counting_rules.update({conq.pre_exposure_name(metric.name): conq.pre_counting_rules(job, metric, sketch_settings)})
            if metric.cuped_days %}
    {% endfor %}
    {% do return(counting_rules) %}
{% endmacro %}


{# The counting rules of the stored exposures. #}
{% macro exposure_counting_rules(job) %}
    {% set by_table = [] %}
    {% for exposures in conq.exposure_tables(job) %}
        {% set dimensions = job.unit_dimensions
            | selectattr("name", "in", exposures.dimensions | map(attribute="name") | list) %}
        {% do by_table.append({"definition": exposures.definition, "layout": "",
            "features": conq.dimension_words("unit", dimensions), "rules": conq.time_zone_word(job) | trim}) %}
    {% endfor %}
    {% do return(dict(by_table[0], by_table=by_table) if by_table[1:] else by_table[0]) %}
{% endmacro %}


{#
    The counting rules of a metric, or of the exposures, for one experiment. A fleet has thousands of such pairs, and each call
    of a macro costs dbt time. Stored exposures have no layout, and hold each unit's first both before a start and from
    it on.
#}
{% macro for_experiment(job, counting_rules, name) %}
    {% set experiment = job.experiments.get(name, job.experiments["*"]) %}
    {% set counting_rules = counting_rules.by_table[job.exposed_in[name]] if "by_table" in counting_rules and name in job.exposed_in else counting_rules %}
    {% if not (experiment.window_us or experiment.first_day or experiment.match_by_day or experiment.phases) or name == conq.all_label() %}
        {% do return(counting_rules) %}
    {% elif not counting_rules.layout %}
        {% do return(dict(counting_rules, features=counting_rules.features
            + (["start=" ~ experiment.first_day] if experiment.first_day and job.exposures.time else [])
            + conq.follow_words(experiment))) %}
    {% endif %}
    {% set rules = [
        not counting_rules.layout.startswith("pre_exposure") and experiment.window_us and "window_us=" ~ experiment.window_us,
        experiment.first_day and "start=" ~ experiment.first_day, experiment.match_by_day and "by_day",
    ] %}
    {% set cohorts = ["cohorts"] if experiment.complete_windows and counting_rules.layout.startswith("per_event") else [] %}
    {% set phases = [] %}
    {% for phase in experiment.phases or [] if not counting_rules.layout.startswith("pre_exposure") %}
        {% do phases.append("phase=" ~ phase.first_day) %}
    {% endfor %}
    {% do return(dict(counting_rules, rules=rules | select | join(" "), features=counting_rules.features + cohorts + phases + conq.follow_words(experiment))) %}
{% endmacro %}


{# Units are taken to move only from the first listed phase on, so following them needs no earlier day again. #}
{% macro follow_words(experiment) %}
    {% do return(["follow=" ~ experiment.phases[0].first_day] if experiment.follows else []) %}
{% endmacro %}


{# The same by name, for many experiments. Those without keys of their own mostly share one result. #}
{% macro for_experiments(job, counting_rules, names) %}
    {% set usual = conq.for_experiment(job, counting_rules, "*") %}
    {% set everyone = conq.all_label() %}
    {% set found = {} %}
    {% for name in names %}
        {% set is_usual = name not in job.experiments and name != everyone and "by_table" not in counting_rules %}
        {% do found.update({name: usual if is_usual else conq.for_experiment(job, counting_rules, name)}) %}
    {% endfor %}
    {% do return(found) %}
{% endmacro %}


{# The start that some counting rules were made under, or 0. #}
{% macro start_of(counting_rules) %}
    {% do return((counting_rules.rules.split("start=")[1:] + ["0"])[0].split()[0] | int) %}
{% endmacro %}


{% macro row_layout(sketch_settings, per_unit, daily, has_exposures, unit_checks) %}
    {% set words = ["per_unit" if per_unit else "per_event", daily and "daily", has_exposures and "exposures",
        unit_checks and "unit_checks"] | select | list %}
    {% for name in conq.sketch_setting_columns() %}{% do words.append(name ~ "=" ~ sketch_settings[name]) %}{% endfor %}
    {% do return(words | join(" ")) %}
{% endmacro %}


{# A word for each key that changes what a cell's columns mean. #}
{% macro input_words(metric) -%}
    {%- for key in conq.optional_sums().values() | unique | list + ["value_low"] if key in metric.inputs %} with_{{ key }}{% endfor -%}
{%- endmacro %}


{# Those of some stored ranges of days that cannot be read together with the wanted ones. Days without weights can be. #}
{% macro of_another_layout(date_ranges, wanted) %}
    {% do return(date_ranges | rejectattr("layout", "in", [wanted.layout, wanted.layout | replace(" with_weight", "")]) | list) %}
{% endmacro %}


{% macro time_zone_word(job) %}
    {% do return("" if job.settings.time_zone == "UTC" else " time_zone=" ~ job.settings.time_zone) %}
{% endmacro %}


{% macro dimension_words(kind, dimensions, of_exposures=[]) %}
    {% set words = [] %}
    {% for dimension in dimensions %}
        {# The name is split here, as a job that has not looked at the tables does not know a crossing's parts. #}
        {% set parts = conq.split_at_plus(dimension.name) | select("in", of_exposures) | list if of_exposures and "+" in dimension.name else [] %}
        {% do words.append(kind ~ ":" ~ conq.digest([dimension.name] + parts)[:8]) %}
    {% endfor %}
    {% do return(words) %}
{% endmacro %}


{# The words of a metric's own dimensions. Both tables may have a column of one name, so they say which parts are the exposures'. #}
{% macro event_dimension_words(job, metric) %}
    {% set names = [] %}
    {% for exposures in (conq.exposure_tables(job) if "+" in metric.dimensions | map(attribute="name") | join else [])
        if exposures.unit_type == metric.unit_type %}
        {% do names.extend(exposures.dimensions | map(attribute="name") | list) %}
    {% endfor %}
    {% do return(conq.dimension_words("event", metric.dimensions, names)) %}
{% endmacro %}


{# This word also says which of the names are the exposures'. #}
{% macro stratum_words(metric) %}
    {% set of_exposures = metric.stratify_by | reject("in", metric.stratum_dimensions | map(attribute="name") | list) | list %}
    {% do return(["strata:" ~ conq.digest(metric.stratify_by | list + ([none] + of_exposures if of_exposures else []))[:8]] if metric.stratify_by else []) %}
{% endmacro %}


{# A day that is not cut at a threshold or a cap will still do, since the share above it can be told from the bins' edges. #}
{% macro threshold_words(metric) %}
    {% set words = [] %}
    {% for threshold in metric.cuts if not metric.per_unit %}
        {% do words.append("above:" ~ conq.float_text(threshold)) %}
    {% endfor %}
    {% do return(words) %}
{% endmacro %}


{# The wanted features that what was stored lacks: the "thresholds", the "phases", or the "others". #}
{% macro lacking(stored, wanted, which) %}
    {% set words = [] %}
    {% for word in wanted.features if word not in stored.features
        and {"above:": "thresholds", "phase=": "phases", "follow": "phases"}.get(word[:6], "others") == which %}
        {% do words.append(word) %}
    {% endfor %}
    {% do return(words) %}
{% endmacro %}


{# Whether what was stored under some counting rules counts the same rows as is wanted, whatever its dimensions. #}
{% macro counts_alike(stored, wanted) %}
    {% do return(
        stored.definition == wanted.definition and stored.layout == wanted.layout and stored.rules == wanted.rules
    ) %}
{% endmacro %}


{#
    The first day on which what was stored under some counting rules cannot give all that is wanted; none if it can on
    every day. A phase changes nothing before its own first day.
#}
{% macro first_lacking_day(stored, wanted) %}
    {% if not conq.counts_alike(stored, wanted) or conq.lacking(stored, wanted, "others") or conq.stops_following(stored, wanted) %}
        {% do return(0) %}
    {% endif %}
    {% set days = conq.lacking(stored, wanted, "phases") | map("replace", "phase=", "") | map("replace", "follow=", "") | map("int") | list %}
    {% do return(days | min if days else none) %}
{% endmacro %}


{# Whether events were stored in the arms that their units had moved to, and are no longer wanted there. #}
{% macro stops_following(stored, wanted) %}
    {% do return(stored.layout and "follow=" in stored.features | join(" ") and "follow=" not in wanted.features | join(" ")) %}
{% endmacro %}


{# The last day that `keep_sealed` accepted as it was stored; -1 if there is none, or the counting rules have changed again. #}
{% macro accepted_through(progress, wanted) %}
    {% if not (progress and progress.accepted_through) %}
        {% do return(-1) %}
    {% endif %}
    {% set lacking_from = conq.first_lacking_day(progress, wanted) %}
    {% do return(progress.accepted_through if lacking_from is none else [progress.accepted_through, lacking_from - 1] | min) %}
{% endmacro %}


{# Of the stored ranges of days, the parts that the results need and that cannot give what is wanted. #}
{% macro outdated_date_ranges(stored_ranges, progress, wanted, experiment) %}
    {% set outdated = [] %}
    {% for date_range in stored_ranges if date_range.counting_rules != wanted %}
        {% set lacking_from = conq.first_lacking_day(date_range.counting_rules, wanted) %}
        {% set first = [date_range.first_day, date_range.last_day + 1 if lacking_from is none else lacking_from, conq.accepted_through(progress, wanted) + 1,
            date_range.last_day and experiment.first_day or 0] | max %}
        {% set last = date_range.last_day if experiment.last_day is none
            else [date_range.last_day, experiment.last_day] | min %}
        {% do outdated.append(dict(date_range, first_day=first, last_day=last, layout=date_range.counting_rules.layout))
            if first <= last %}
    {% endfor %}
    {% do return(outdated) %}
{% endmacro %}


{# Refuse stored days that were made with other settings. #}
{% macro check_sketch_settings(stored, sketch_settings) %}
    {% for column, name in {"digits": "digits", "buckets": "buckets", "salt": "seed", "hash_method": "hash"}.items()
        if stored.sketch_settings and stored.sketch_settings[column] != sketch_settings[column] %}
        {% do conq.refuse(
            "The stored days were counted with " ~ name ~ " " ~ stored.sketch_settings[column] ~ ", and this run has " ~ sketch_settings[column]
            ~ ". Counts made with different settings cannot be merged. Nothing was changed. Restore the setting, or run with --full-refresh and no "
            ~ "experiments or metrics in conq_run. conq refuses a full refresh too if it would lose a stored day."
        ) %}
    {% endfor %}
{% endmacro %}
