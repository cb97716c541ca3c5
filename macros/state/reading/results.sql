{#
    The stages that the results are made from, once the stored days are known to serve the job. Their `history` holds:
      manifest       where to read it
      rows           SELECTs of the job's stored rows
      experiments    the names of those in the results
      series         a SELECT of each series' progress
      exposure_rows  a SELECT of the exposures' tallies
      notes          rows for the health table
      loaded_by      by metric and experiment, the last run of a series that has fallen behind its exposures
      behind         by metric and experiment, the watermark of a series that a partial run has left behind
      unread         a filter for the days after those, which were read for other experiments only; or none
#}
{% macro served_stages(job, store, stored, stamp, last_day) %}
    {% do conq.check_stamp(stored, stamp) %}
    {% do conq.check_results_are_current(job, stored, stamp) %}
    {% set everyone = conq.all_label() %}
    {% set retired = conq.retired_experiments(job, stored) %}
    {% set keep = "experiment not in " ~ conq.text_list(retired) if retired else "1 = 1" %}
    {% set rows = dict(store.rows) %}
    {% set wanted = conq.text_list(conq.series_terms(job, job.metrics, stamp)) %}
    {% for table in ["sketch", "unit_days"] %}
        {% do rows.update({table: "select * from " ~ conq.from_item(rows[table]) ~ " as all_metrics where metric in " ~ wanted}) %}
    {% endfor %}
    {% set notes = [[everyone, everyone, "retired_experiments", retired | length]] if retired else [] %}
    {% set loaded_by = {} %}
    {% set watermarks = {} %}
    {% set unread = [] %}
    {% for metric in job.metrics %}
        {% set terms = conq.metric_terms(job, metric, stamp) %}
        {% set all_series = stored.series.get(metric.name, {}) %}
        {% set behind = {} %}
        {% for name, series in all_series.items() if name not in retired %}
            {% if series.missing_days or series.late_rows or series.accepted_through %}
                {% do notes.extend(conq.series_notes(job, stored, metric.name, name, conq.for_experiment(job, terms, name))) %}
            {% endif %}
            {% set exposed = stored.series.get(everyone, {}).get(name) if job.exposures else none %}
            {% if exposed and series.loaded_by < exposed.loaded_by %}
                {% do loaded_by.setdefault(metric.name, {}).update({name: series.loaded_by}) %}
            {% endif %}
            {% if exposed and series.watermark and series.watermark < (all_series.get(everyone, series).watermark or 0) %}
                {% set end = conq.experiment_named(job, name).last_day %}
                {% do behind.update({name: [[series.watermark + 1, none]]}) if end is none or series.watermark < end %}
            {% endif %}
        {% endfor %}
        {% do conq.add_spans(unread, metric.name, behind) %}
        {% for name in behind %}{% do watermarks.setdefault(metric.name, {}).update({name: all_series[name].watermark}) %}{% endfor %}
    {% endfor %}
    {% set names = stored.held.values() | map("list") | sum(start=[]) | unique(case_sensitive=true) | reject("in", retired + [everyone]) | list %}
    {% do return(conq.stages_as_of(job, last_day, keep, {
        "manifest": store.manifest,
        "rows": rows,
        "experiments": names,
        "series": "select * from " ~ conq.from_item(conq.current_rows(store.manifest, "series")) ~ " as all_series where part = 'events'",
        "notes": notes,
        "loaded_by": loaded_by,
        "behind": watermarks,
        "unread": conq.within(unread) if unread else none,
    })) %}
{% endmacro %}


{# The stages of a `history` up to a last day, for the experiments that the filter `keep` lets through. #}
{% macro stages_as_of(job, last_day, keep, history) %}
    {% set exposure_rows = conq.served_exposure_rows(job, history.rows.exposures, last_day, keep) %}
    {% do return(dict(conq.served_rows(job, history.rows, last_day, keep), history=dict(history, exposure_rows=exposure_rows))) %}
{% endmacro %}


{# The health table's rows on one series' days. #}
{% macro series_notes(job, stored, metric, experiment, wanted) %}
    {% set series = stored.series[metric][experiment] %}
    {% set held = stored.held.get(metric, {}).get(experiment, []) | selectattr("has_rows") | list if experiment != conq.all_label() else [] %}
    {% set kept = [] %}
    {% for stretch in conq.outdated_stretches(held, none, wanted, conq.experiment_named(job, experiment)) %}
        {% do kept.append(stretch.last_day - stretch.first_day + 1) %}
    {% endfor %}
    {% set amounts = {"days_missing": series.missing_days, "days_kept_as_stored": kept | sum, "late_events": series.late_rows} %}
    {% set notes = [] %}
    {% for measure, amount in amounts.items() if amount %}{% do notes.append([experiment, metric, measure, amount]) %}{% endfor %}
    {% do return(notes) %}
{% endmacro %}


{# The first series, as a metric and an experiment, whose stored days cannot give the job's results; none if all can. #}
{% macro outdated_series(job, stored, stamp, skipped={}) %}
    {% set everyone = conq.all_label() %}
    {% set retired = conq.retired_experiments(job, stored) %}
    {% set all_terms = {everyone: conq.exposure_terms(job)} if job.exposures else {} %}
    {% do all_terms.update(conq.series_terms(job, job.metrics, stamp)) %}
    {% for metric_name, terms in all_terms.items() %}
        {% for name, held in stored.held.get(metric_name, {}).items() if name != everyone and name not in retired and name not in skipped.get(metric_name, {}) %}
            {% set wanted = conq.for_experiment(job, terms, name) %}
            {% set series = stored.series.get(metric_name, {}).get(name) %}
            {% if conq.outdated_stretches(held | selectattr("has_rows"), series, wanted, conq.experiment_named(job, name)) %}
                {% do return([metric_name, name]) %}
            {% endif %}
        {% endfor %}
    {% endfor %}
    {% do return(none) %}
{% endmacro %}


{# Refuse to give results from days that were stored under other terms. Series that a run is about to load are `skipped`. #}
{% macro check_results_are_current(job, stored, stamp, skipped={}) %}
    {% set outdated = conq.outdated_series(job, stored, stamp, skipped) %}
    {% if outdated %}
        {% do conq.refuse(
            "The history holds " ~ conq.series_words(outdated[0]) ~ " of experiment '" ~ outdated[1] ~ "' under an earlier definition. "
            ~ "Run all of conq's models once, with no metrics or experiments chosen in conq_run."
        ) %}
    {% endif %}
{% endmacro %}
