{#
    The terms under which a day is stored:
      definition  a digest of which rows count, and of their values
      layout      the settings and the kind of rows. Days of different layouts can never be read together
      features    a word for each thing that the day is broken down by, such as a dimension. A day may have more than are wanted
      rules       a word for each of the experiment's keys that decides which events are stored: its window, start and match_by_day
    With several tables of exposures, `by_table` has the terms with each. `stamp` has the values of `stamp_columns`.
#}
{% macro metric_terms(job, metric, stamp) %}
    {% set terms = {
        "definition": metric.definition,
        "layout": conq.layout(stamp, metric.per_unit, metric.daily, job.exposures, job.settings.unit_checks),
        "features": conq.features("event", metric.dimensions) + conq.features("unit", [] if metric.per_unit else conq.unit_dimensions_of(job, metric))
            + conq.threshold_features(metric),
        "rules": "",
    } %}
    {% set by_table = [] %}
    {% for definition in metric.definitions if job.other_exposures %}{% do by_table.append(dict(terms, definition=definition)) %}{% endfor %}
    {% do return(dict(terms, by_table=by_table) if by_table else terms) %}
{% endmacro %}


{# The terms of a metric's pre-exposure events. They are stored as a series of their own, by the day of the unit's exposure. #}
{% macro pre_terms(job, metric, stamp) %}
    {% set all_terms = [] %}
    {% for definition in [metric.definition] + (metric.definitions | list if job.other_exposures else []) %}
        {% do all_terms.append({
            "definition": metric.cuped_days ~ ":" ~ conq.digest([definition, metric.per_unit, metric.drop_zeros]),
            "layout": "pre_exposure " ~ conq.layout(stamp, false, true, job.exposures, false),
            "features": conq.features("event", metric.dimensions) + conq.features("unit", conq.unit_dimensions_of(job, metric)),
            "rules": "",
        }) %}
    {% endfor %}
    {% do return(dict(all_terms[0], by_table=all_terms[1:]) if all_terms[1:] else all_terms[0]) %}
{% endmacro %}


{# The cuped_days that those terms were made under. #}
{% macro cuped_days_of(terms) %}
    {% do return(terms.definition.split(":")[0] | int) %}
{% endmacro %}


{# The terms of every series that some metrics need, by its stored name. #}
{% macro series_terms(job, metrics, stamp) %}
    {% set terms = {} %}
    {% for metric in metrics %}
        {% do terms.update({metric.name: conq.metric_terms(job, metric, stamp)}) %}
        {% do terms.update({conq.pre_series(metric.name): conq.pre_terms(job, metric, stamp)}) if metric.cuped_days %}
    {% endfor %}
    {% do return(terms) %}
{% endmacro %}


{# The terms of the stored exposures. #}
{% macro exposure_terms(job) %}
    {% set by_table = [] %}
    {% for exposures in conq.exposure_tables(job) %}
        {% set dimensions = job.unit_dimensions | selectattr("name", "in", exposures.dimensions | map(attribute="name") | list) %}
        {% do by_table.append({"definition": exposures.definition, "layout": "", "features": conq.features("unit", dimensions), "rules": ""}) %}
    {% endfor %}
    {% do return(dict(by_table[0], by_table=by_table) if by_table[1:] else by_table[0]) %}
{% endmacro %}


{#
    The terms of a metric, or of the exposures, for one experiment. A fleet has thousands of series, and each call of a macro
    costs dbt time. Stored exposures have no layout, and hold each unit's first both before a start and from it on.
#}
{% macro for_experiment(job, terms, name) %}
    {% set experiment = job.experiments.get(name, job.experiments["*"]) %}
    {% set terms = terms.by_table[job.exposed_in[name]] if "by_table" in terms and name in job.exposed_in else terms %}
    {% if not (experiment.window_us or experiment.first_day or experiment.match_by_day) or name == conq.all_label() %}
        {% do return(terms) %}
    {% elif not terms.layout %}
        {% do return(dict(terms, features=terms.features + (["start=" ~ experiment.first_day] if experiment.first_day and job.exposures.time else []))) %}
    {% endif %}
    {% set rules = [
        not terms.layout.startswith("pre_exposure") and experiment.window_us and "window_us=" ~ experiment.window_us,
        experiment.first_day and "start=" ~ experiment.first_day, experiment.match_by_day and "by_day",
    ] %}
    {% set cohorts = ["cohorts"] if experiment.complete_windows and terms.layout.startswith("per_event") else [] %}
    {% do return(dict(terms, rules=rules | select | join(" "), features=terms.features + cohorts)) %}
{% endmacro %}


{# The start that some terms were made under, or 0. #}
{% macro start_of(terms) %}
    {% do return((terms.rules.split("start=")[1:] + ["0"])[0].split()[0] | int) %}
{% endmacro %}


{% macro layout(stamp, per_unit, daily, has_exposures, unit_checks) %}
    {% set words = ["per_unit" if per_unit else "per_event", daily and "daily", has_exposures and "exposures", unit_checks and "unit_checks"] | select | list %}
    {% for name in conq.stamp_columns() %}{% do words.append(name ~ "=" ~ stamp[name]) %}{% endfor %}
    {% do return(words | join(" ")) %}
{% endmacro %}


{% macro features(kind, dimensions) %}
    {% set words = [] %}
    {% for dimension in dimensions %}{% do words.append(kind ~ ":" ~ conq.digest([dimension.name])[:8]) %}{% endfor %}
    {% do return(words) %}
{% endmacro %}


{# A day that is not cut at a threshold still serves, since the share above it can be told from the bins' edges. #}
{% macro threshold_features(metric) %}
    {% set words = [] %}
    {% for threshold in metric.thresholds if not metric.per_unit %}{% do words.append("above:" ~ conq.float_text(threshold)) %}{% endfor %}
    {% do return(words) %}
{% endmacro %}


{# The wanted features that what was stored lacks: the "thresholds", or the "others". #}
{% macro lacking(stored, wanted, which) %}
    {% set words = [] %}
    {% for word in wanted.features if word not in stored.features and word.startswith("above:") == (which == "thresholds") %}{% do words.append(word) %}{% endfor %}
    {% do return(words) %}
{% endmacro %}


{# Whether what was stored under some terms counts the same rows as is wanted, whatever its dimensions. #}
{% macro counts_alike(stored, wanted) %}
    {% do return(stored.definition == wanted.definition and stored.layout == wanted.layout and stored.rules == wanted.rules) %}
{% endmacro %}


{# Whether what was stored under some terms gives all that is wanted. #}
{% macro serves(stored, wanted) %}
    {% do return(conq.counts_alike(stored, wanted) and not conq.lacking(stored, wanted, "others")) %}
{% endmacro %}


{# The last day that `keep_sealed` accepted as it was stored; -1 if there is none, or the terms have changed again. #}
{% macro accepted_through(series, wanted) %}
    {% do return(series.accepted_through if series and series.accepted_through and conq.serves(series, wanted) else -1) %}
{% endmacro %}


{# Of the stretches of days that a series holds, the parts that the results need and that cannot give what is wanted. #}
{% macro outdated_stretches(held, series, wanted, experiment) %}
    {% set outdated = [] %}
    {% for stretch in held if stretch.terms != wanted and not conq.serves(stretch.terms, wanted) %}
        {% set first = [stretch.first_day, conq.accepted_through(series, wanted) + 1, stretch.last_day and experiment.first_day or 0] | max %}
        {% set last = stretch.last_day if experiment.last_day is none else [stretch.last_day, experiment.last_day] | min %}
        {% do outdated.append(dict(stretch, first_day=first, last_day=last, layout=stretch.terms.layout)) if first <= last %}
    {% endfor %}
    {% do return(outdated) %}
{% endmacro %}


{# Refuse stored days that were made with other settings. #}
{% macro check_stamp(stored, stamp) %}
    {% for column, name in {"digits": "digits", "buckets": "buckets", "salt": "seed", "hash_method": "hash"}.items()
        if stored.stamp and stored.stamp[column] != stamp[column] %}
        {% do conq.refuse(
            "The stored sketch was made with " ~ name ~ " " ~ stored.stamp[column] ~ ", and this run has " ~ stamp[column]
            ~ ". The two cannot be merged, and nothing was changed. Restore the setting, or run with --full-refresh and no "
            ~ "experiments or metrics in conq_run. That is refused too if it would lose a stored day."
        ) %}
    {% endfor %}
{% endmacro %}
