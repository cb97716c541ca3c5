{#
    An opened store as it will be once its days have the new labels of renamed experiments and variants, with that
    `relabelling`; or the store itself if there is nothing to rename. It writes nothing, so the plan can still refuse the run.
#}
{% macro relabelled_store(job, run, store) %}
    {% set relabelling = conq.needed_relabelling(job, run, store) if conq.has_renames(job) and store.stored.last_run else none %}
    {% if not relabelling %}
        {% do return(store) %}
    {% endif %}
    {% set run_id = conq.run_id(store.stored.next_number, "relabelling " ~ invocation_id) %}
    {% set before = conq.readable_manifest(store) %}
    {% set manifest = conq.union_all([
        "select " ~ conq.manifest_columns() | join(", ") ~ " from " ~ conq.from_item(before) ~ " as earlier_rows",
        conq.relabelling_commit_rows(relabelling, before, run_id, store.stored.sketch_settings),
    ]) %}
    {% set stored = conq.stored_state(manifest, conq.fetch_rows, for_a_plan=true) %}
    {% do return(dict(store, manifest=manifest, stored=stored, relabelling=dict(relabelling, after=store.stored.last_run))) %}
{% endmacro %}


{# An opened store's manifest with all of today's columns. #}
{% macro readable_manifest(store) %}
    {% do return(store.manifest if store.needs_migration else conq.with_blank_columns(store.manifest, store.lacking.get("manifest"))) %}
{% endmacro %}


{# The relabelling that a store needs, or none. It is refused if it would delete stored days without the user's word. #}
{% macro needed_relabelling(job, run, store) %}
    {% set relabelling = {"experiments": [], "renames": {}, "dropped": []} %}
    {% set known = store.stored.date_ranges.values() | map("list") | sum(start=[]) %}
    {% for old, new in conq.experiment_renames(job).items() if old in known %}
        {% do relabelling.renames.update({old: new}) %}
        {% do relabelling.experiments.extend([old, new]) %}
        {% do conq.tell("moves the stored days of experiment '" ~ old ~ "' to '" ~ new ~ "'") %}
        {% if job.exposures and new in known %}
            {# Both names may count the same unit's events, so their days cannot be added up. #}
            {% set shorter = new if conq.first_day_with_events(store.stored, old) <= conq.first_day_with_events(store.stored, new) else old %}
            {% do relabelling.dropped.append(shorter) %}
            {% do conq.check_loss_is_allowed(run, new, "the days stored under '" ~ shorter ~ "' (the other name's days go back at least as far)") %}
        {% endif %}
    {% endfor %}
    {% if not job.exposures and relabelling.renames.values() | select("in", known) | list %}
        {% for row in conq.fetch_rows(conq.doubled_experiments_select(relabelling, conq.readable_manifest(store))) %}
            {% do conq.check_loss_is_allowed(run, row[0], "the earlier count of each day that is stored under both names") %}
        {% endfor %}
    {% endif %}
    {% if conq.any_experiment_has(job, "renamed_variants") %}
        {% for name, variant in conq.fetch_rows(conq.old_variants_select(job, store.rows)) %}
            {% do relabelling.experiments.append(name) %}
            {% do conq.tell("renames variant '" ~ variant ~ "' in the stored days of experiment '" ~ name ~ "'") %}
        {% endfor %}
    {% endif %}
    {% for name, experiment in job.experiments.items()
        if experiment.renamed_from is not none and name == experiment.name and name not in known + relabelling.experiments %}
        {% do conq.tell("experiment '" ~ name ~ "' is renamed from '" ~ experiment.renamed_from ~ "', but no days are stored under the old name") %}
    {% endfor %}
    {% do return(relabelling if relabelling.experiments else none) %}
{% endmacro %}


{% macro first_day_with_events(stored, experiment) %}
    {% set days = [conq.no_end()] %}
    {% for metric_name in conq.stored_metrics(stored) %}
        {% do days.extend(stored.date_ranges[metric_name].get(experiment, []) | selectattr("events") | map(attribute="first_day") | list) %}
    {% endfor %}
    {% do return(days | select | min) %}
{% endmacro %}


{% macro check_loss_is_allowed(run, name, lost) %}
    {% if not run.allow_loss %}
        {% do conq.refuse(
            "Experiment '" ~ name ~ "' has stored days under both its old name and its new one, and they may count the same "
            ~ "events. Nothing was changed. Remove renamed_from to keep them as two experiments. Or run once with conq_run: {allow_loss: true}, "
            ~ "which deletes " ~ lost ~ ", and then once with conq_run: {rebuild: true}, which counts again what the source still has."
        ) %}
    {% endif %}
{% endmacro %}


{# Copy the stored days under their new labels, as a run of its own. The run that follows deletes the old rows. #}
{% macro commit_relabelling(job, store, own) %}
    {% set relabelling, run_id = store.relabelling, store.stored.last_run %}
    {% do conq.append_to_manifest(own, "select " ~ conq.manifest_row(run_id, "started")) %}
    {% for table in own.rows %}
        {% do conq.append_to_history(own, table, conq.relabelled_history(job, relabelling, own, table), run_id) %}
    {% endfor %}
    {% set rows = conq.relabelling_commit_rows(relabelling, own.manifest, run_id, store.stored.sketch_settings) %}
    {% do conq.commit_run(own, conq.unless_overtaken(rows, own.manifest, relabelling.after), run_id) %}
{% endmacro %}
