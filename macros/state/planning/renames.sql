{#
    Adds to a plan the metrics that have no stored days and can take over another's: the one that `renamed_from` names,
    or else one with the same definition. It gives the stored state as it will be after that.
#}
{% macro plan_renames(plan, job, run, stored, sketch_settings) %}
    {% set after = dict(
        stored, progress=dict(stored.progress), date_ranges=dict(stored.date_ranges), source_rows=dict(stored.source_rows)
    ) %}
    {% set configured = job.metrics | map(attribute="name") | list %}
    {% set moved = [] %}
    {% for metric in job.metrics if not run.metrics or metric.name in run.metrics %}
        {% set old = conq.earlier_name(job, stored, sketch_settings, metric) %}
        {% if old %}
            {% set pairs = [[old, metric.name]] + ([[conq.pre_exposure_name(old), conq.pre_exposure_name(metric.name)]]
                if stored.date_ranges.get(conq.pre_exposure_name(old)) else []) %}
            {% for from_name, to_name in pairs %}
                {% do plan.copies.append([from_name, to_name]) %}
                {% do plan.progress.update({to_name: dict(stored.progress.get(from_name, {}))}) %}
                {% for part in ["progress", "date_ranges", "source_rows"] %}
                    {% do after[part].update({to_name: stored[part].get(from_name, {})}) %}
                {% endfor %}
            {% endfor %}
            {% set heir = job.metrics | selectattr("name", "eq", old) | list %}
            {% set is_reused = heir and old == metric.renamed_from
                and not conq.is_stored_as(stored, old, conq.metric_counting_rules(job, heir[0], sketch_settings)) %}
            {% do moved.extend(pairs | map("first")) if old not in moved and (old not in configured or is_reused) %}
        {% endif %}
    {% endfor %}
    {% for old in moved %}
        {% do conq.drop_stored_days(plan, old, conq.stored_experiments(stored, old)) %}
        {% for part in ["progress", "date_ranges", "source_rows"] %}{% do after[part].update({old: {}}) %}{% endfor %}
    {% endfor %}
    {% do return(after) %}
{% endmacro %}


{# The name under which a metric's days are stored, if it is not its own. #}
{% macro earlier_name(job, stored, sketch_settings, metric) %}
    {% set configured = job.metrics | map(attribute="name") | list %}
    {% set old = metric.renamed_from if stored.date_ranges.get(metric.renamed_from)
        and metric.renamed_from != conq.all_label() else none %}
    {% if stored.date_ranges.get(metric.name) %}
        {% if old and old not in configured %}
            {% do conq.refuse(
                "Metric '" ~ metric.name ~ "' has stored days of its own, so it cannot take over the stored "
                ~ "days of '" ~ old ~ "'. Nothing was changed. "
                ~ "Remove renamed_from, or rename '" ~ old ~ "' to a name that has not been used."
            ) %}
        {% endif %}
        {% do return(none) %}
    {% elif old %}
        {% do return(old) %}
    {% endif %}
    {% set wanted = conq.metric_counting_rules(job, metric, sketch_settings) %}
    {% for name in stored.date_ranges if name != conq.all_label()
        and conq.is_stored_as(stored, name, wanted if name in configured else dict(wanted, features=[])) %}
        {% do return(name) %}
    {% endfor %}
    {% set retired = conq.stored_metrics(stored) | reject("in", configured) | list %}
    {% if metric.renamed_from and retired %}
        {% do conq.refuse(
            "Metric '" ~ metric.name ~ "' is renamed from '" ~ metric.renamed_from ~ "', but no days are stored under the old name. "
            ~ "Nothing was changed. "
            ~ conq.suggestion(metric.renamed_from, retired)
        ) %}
    {% endif %}
    {% do return(none) %}
{% endmacro %}


{# Whether a metric was last loaded under counting rules that give all that is wanted, whatever the experiments' rules. #}
{% macro is_stored_as(stored, metric, wanted) %}
    {% for progress in stored.progress.get(metric, {}).values() if conq.first_lacking_day(dict(progress, rules=""), wanted) is none %}
        {% do return(true) %}
    {% endfor %}
    {% do return(false) %}
{% endmacro %}
