{#
    What went wrong in the last run is noted in small tables that a sound run does not leave behind:
      conq_manifest__failed  the metrics that the last load left out
      conq_cdf__outdated     why conq_cdf is older than the last run
#}

{# Gives such a table some rows of a name and a message, or drops it if there are none. #}
{% macro note_faults(relation, faults) %}
    {% if faults %}
        {% set select = conq.constant_rows(["name", "detail"], faults.items() | map("list") | list) %}
        {% set kept = conq.opened_kept_table(relation, conq.text_columns(["name", "detail"]), [], true) %}
        {% set digest = conq.short_digest([invocation_id]) %}
        {% do conq.write_kept_rows(kept, [{"select": select, "digests": [digest], "digest": "'" ~ digest ~ "'"}]) %}
    {% elif load_relation(relation) %}
        {% do adapter.drop_relation(load_relation(relation)) %}
    {% endif %}
{% endmacro %}


{# The faults of the metrics that the last load left out, by name. #}
{% macro noted_failures() %}
    {% set relation, faults = conq.table_beside("conq_manifest", "failed"), {} %}
    {% for name, detail in (conq.fetch_rows("select name, detail from " ~ relation ~ " order by name") if load_relation(relation) else []) %}
        {% do faults.update({name: detail}) %}
    {% endfor %}
    {% do return(faults) %}
{% endmacro %}


{# The metrics of the vars that name a column which their `tables` lack, each with its fault. #}
{% macro missing_column_faults(metrics, tables, exposures, exposures_tables) %}
    {% set of_exposures, faults = [], {} %}
    {% for spec in exposures if spec is mapping %}
        {% do of_exposures.extend(conq.dimension_names_in(spec.get("by")) + conq.as_list(spec.get("attributes")) + (exposures_tables[loop.index0].columns or []) | list) %}
    {% endfor %}
    {% for spec in metrics %}
        {% set fault = tables[loop.index0].columns and conq.missing_column_fault(spec, tables[loop.index0], of_exposures) %}
        {% do faults.update({conq.metric_name(spec): fault}) if fault %}
    {% endfor %}
    {% do return(faults) %}
{% endmacro %}


{# Refuse a run that must have every metric, since it would delete or leave behind the stored days of one that is left out. #}
{% macro check_failures_can_wait(job, run, store) %}
    {% set needs_all = run.prune or run.full_refresh or run.allow_loss or store.needs_migration or "relabelling" in store
        or conq.changes_zone(job, store.stored) or run.metrics | select("in", job.failed) | list %}
    {% do conq.refuse(job.failed.values() | first) if job.failed and needs_all %}
{% endmacro %}


{# The hook at the end of a run. A macro cannot catch a warehouse's error, so this is the first place that sees one. #}
{% macro after_failures(results) %}
    {% set statuses = {} %}
    {% for result in results if result.node.unique_id.startswith("model.conq.") %}
        {% do statuses.update({result.node.name: result.status}) %}
        {% set advice = result.status == "error" and conq.size_advice(result.message or "") %}
        {% do conq.tell(result.node.name ~ " failed. " ~ advice) if advice %}
    {% endfor %}
    {% do conq.drop_parts(invocation_id) if statuses.values() | select("eq", "error") | list %}
    {% if conq.is_running() and ("conq_manifest" in statuses or "conq_cdf" in statuses) %}
        {% do conq.note_outdated_results(statuses) %}
        {% do conq.fail_for_metrics(statuses) %}
    {% endif %}
    {% do return("") %}
{% endmacro %}


{# `statuses` has the outcome of each of conq's models in this run. #}
{% macro note_outdated_results(statuses) %}
    {% set broken = statuses.items() | selectattr("1", "eq", "error") | map("first") | list %}
    {% set cause = "failed in " ~ broken[0] if broken else "skipped conq_cdf" if "conq_cdf" in statuses
        else "loaded new data without building conq_cdf" %}
    {% do conq.note_outdated_cdf(none if statuses.get("conq_cdf") == "success" else cause) %}
{% endmacro %}


{# A run that is killed never reaches its hook, so this is noted before new days are committed. The hook takes it back. #}
{% macro note_unfinished_run() %}
    {% do conq.note_outdated_cdf("loaded new data, and was stopped or is still running") %}
{% endmacro %}


{# Notes what this run did to leave conq_cdf out of date, or with none that it is up to date. #}
{% macro note_outdated_cdf(cause) %}
    {% set is_outdated = cause and load_relation(conq.named_relation("conq_cdf")) %}
    {% set words = "The dbt run of " ~ run_started_at.strftime("%Y-%m-%d %H:%M") ~ " UTC " ~ cause ~ "." %}
    {% do conq.note_faults(conq.table_beside("conq_cdf", "outdated"), {"conq_cdf": words} if is_outdated else {}) %}
{% endmacro %}


{# Fail the run if it has left a metric out. That comes last, so that every other result is already written. #}
{% macro fail_for_metrics(statuses) %}
    {% set faults = conq.noted_failures().values() | list if statuses.get("conq_manifest") == "success" else [] %}
    {% if statuses.get("conq_health") == "success" and "stratify_by" in var("conq_metrics", "") | string %}
        {% set select = "select metric, experiment, detail from " ~ conq.named_relation("conq_health") ~ " where measure = 'too_many_strata'" %}
        {% for metric_name, experiment, detail in conq.fetch_rows(select) %}
            {% do faults.append("In metric '" ~ metric_name ~ "' of experiment '" ~ experiment ~ "', " ~ detail ~ ".") %}
        {% endfor %}
    {% endif %}
    {% do conq.refuse(faults | join(" ") ~ " The other metrics were counted, and conq infer gives their results.") if faults %}
{% endmacro %}
