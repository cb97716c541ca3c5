{#
    The terms under which a day is stored:
      definition  a digest of which rows count, and of their values
      layout      the settings and the kind of rows. Days of different layouts can never be read together
      features    a word for each dimension that the day is broken down by. A day may have more than are wanted
      window_us   the experiment's window, or 0
    `stamp` has the values of `stamp_columns`.
#}
{% macro metric_terms(job, metric, stamp) %}
    {% do return({
        "definition": metric.definition,
        "layout": conq.layout(stamp, metric.per_unit, metric.daily, job.exposures, job.settings.unit_checks),
        "features": conq.features("event", metric.dimensions) + conq.features("unit", [] if metric.per_unit else job.unit_dimensions),
        "window_us": 0,
    }) %}
{% endmacro %}


{# The terms of the stored exposures. #}
{% macro exposure_terms(job) %}
    {% do return({"definition": job.exposures.definition, "layout": "", "features": conq.features("unit", job.unit_dimensions), "window_us": 0}) %}
{% endmacro %}


{# A metric's terms for one experiment. A fleet has thousands of series, and each call of a macro costs dbt time. #}
{% macro with_window(job, terms, experiment) %}
    {% set window_us = job.experiments.get(experiment, job.experiments["*"]).window_us %}
    {% do return(dict(terms, window_us=window_us) if window_us and experiment != conq.all_label() else terms) %}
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


{# Whether what was stored under some terms counts the same rows as is wanted, whatever its dimensions. #}
{% macro counts_alike(stored, wanted) %}
    {% do return(stored.definition == wanted.definition and stored.layout == wanted.layout and stored.window_us == wanted.window_us) %}
{% endmacro %}


{# Whether what was stored under some terms gives all that is wanted. #}
{% macro serves(stored, wanted) %}
    {% do return(conq.counts_alike(stored, wanted) and not wanted.features | reject("in", stored.features) | list) %}
{% endmacro %}


{# The last day that `keep_sealed` accepted as it was stored; -1 if there is none, or the terms have changed again. #}
{% macro accepted_through(series, wanted) %}
    {% do return(series.accepted_through if series and series.accepted_through and conq.serves(series, wanted) else -1) %}
{% endmacro %}


{# Of the stretches of days that a series holds, the parts that the results need and that cannot give what is wanted. #}
{% macro outdated_stretches(held, series, wanted, last_day) %}
    {% set outdated = [] %}
    {% for stretch in held if stretch.terms != wanted and not conq.serves(stretch.terms, wanted) %}
        {% set first = [stretch.first_day, conq.accepted_through(series, wanted) + 1] | max %}
        {% set last = stretch.last_day if last_day is none else [stretch.last_day, last_day] | min %}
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
