{# While dbt parses, this records the parents of a model that makes results: the history, and some of the steps from it. #}
{% macro result_lineage(steps) %}
    {% if not execute %}
        {% do conq.project_job() %}
        {% do conq.stored_refs() %}
        {% for name in steps %}{% do conq.model_ref(name) %}{% endfor %}
    {% endif %}
{% endmacro %}


{# The models that results are made from, by name. #}
{% macro stored_refs() %}
    {% set models = {} %}
    {% for stage in conq.project_stages() %}{% do models.update({conq.model_of(stage): conq.model_ref(conq.model_of(stage))}) %}{% endfor %}
    {% for name in conq.history_models().values() %}{% do models.update({name: conq.model_ref(name)}) %}{% endfor %}
    {% do return(models) %}
{% endmacro %}


{# The job with what the history says of its experiments, and where to read its stages up to a last day, once they are known to be current. #}
{% macro current_stages(job, last_day) %}
    {% set models = conq.stored_refs() %}
    {% set relations = {} %}
    {% for table, name in conq.history_models().items() %}{% do relations.update({table: models[name]}) %}{% endfor %}
    {% set store = conq.store_at(relations) %}
    {% if not conq.is_running() %}
        {% set nothing_stored = conq.stored_state(store.manifest, conq.fetch_nothing, for_a_plan=false) %}
        {% do return([job, conq.history_stages(job, store, nothing_stored, conq.sketch_settings_sql(job.settings), last_day)]) %}
    {% endif %}
    {% set old = {"sketch": models.conq_sketch, "unit_days": models.get("conq_unit_days"), "units": models.get("conq_units")} %}
    {% set store = conq.opened_store(job, store, old, for_a_plan=false) %}
    {% set sketch_settings = conq.current_sketch_settings(job) %}
    {% set failed = conq.noted_failures().items() | selectattr("0", "in", job.metrics | map(attribute="name") | list) | list %}
    {% set of_history = conq.job_of_history(conq.without_failed_metrics(job, dict(failed)) if failed else job, store.stored, sketch_settings) %}
    {% do return([of_history, conq.history_stages(of_history, store, store.stored, sketch_settings, last_day)]) %}
{% endmacro %}


{#
    What a model needs to make results from the history:
      job         the result of `job_of_history`, without the days of a plan that have not ended; `configured` is with them
      staged      where to read its stages, up to the `last_day` that as_of names
      digests     the result of `experiment_digests`, if dbt is building
      afresh      whether nothing is to be kept from earlier runs
#}
{% macro opened_results() %}
    {% set given = conq.project_job() %}
    {% set run = conq.project_run(given) %}
    {% set today = conq.project_today(given.settings.time_zone) %}
    {% set job, staged = conq.current_stages(conq.with_ended_days(given, today), run.last_day) %}
    {% set configured = dict(job, experiments=given.experiments) %}
    {% set results = {"job": job, "configured": configured, "staged": staged, "last_day": run.last_day, "afresh": run.rebuild or run.full_refresh} %}
    {% if conq.is_running() %}
        {% set versions = conq.fetch_versions(job, staged.history, run.last_day, by_day=false) %}
        {% set last_whole_days = {} %}
        {% for metric_name, day in (conq.fetch_rows(staged.last_whole_days) if staged.last_whole_days else []) %}
            {% do last_whole_days.update({metric_name: day | int}) %}
        {% endfor %}
        {# As constants, they cost the later queries no further reads of the history. #}
        {% do staged.update({"last_whole_days": conq.constant_rows(["metric", "last_day"], last_whole_days | dictsort(true))})
            if last_whole_days %}
        {% do results.update({"digests": conq.experiment_digests(configured, job, staged.history, versions, last_whole_days, run.last_day)}) %}
    {% endif %}
    {% do return(results) %}
{% endmacro %}


{% macro fetch_versions(job, history, last_day, by_day) %}
    {% do return(conq.stored_versions(conq.fetch_rows(conq.stored_versions_select(job, history.manifest, last_day, by_day)))) %}
{% endmacro %}


{# Whether this invocation builds a step before the model that asks. One that it does not build may be of another day. #}
{% macro is_built_first(name) %}
    {% do return(conq.is_running() and "model.conq." ~ name in selected_resources) %}
{% endmacro %}


{# The kept summed sketch, if this invocation has brought it up to date and there is any need of it; or else none. #}
{% macro kept_summed_sketch(results) %}
    {% if not (conq.is_built_first("conq_summed_sketch") and conq.sums_its_sketch(results.job)) %}
        {% do return(none) %}
    {% endif %}
    {% set relation = conq.own_model("conq_summed_sketch").relation %}
    {% do return(conq.read_kept_table(relation, conq.history_columns("sketch"), results.digests.sketch.values())) %}
{% endmacro %}


{# Where to read the stages of some experiments, with the result of `kept_summed_sketch`. #}
{% macro result_stages(results, names, summed, history=none) %}
    {% set staged = conq.stages_of_some(results.job, history or results.staged.history, names, results.last_day) %}
    {% set digests = results.digests.sketch.items() | selectattr("0", "in", names) | map("last") | list %}
    {% do return(dict(
        staged, summed_sketch=summed and conq.kept_select(summed, digests),
        last_whole_days=staged.last_whole_days and results.staged.last_whole_days
    )) %}
{% endmacro %}


{# A batch for `write_kept_rows`, from the `digests` of some experiments and a SELECT of their rows. #}
{% macro experiments_batch(digests, select, experiment="fresh.experiment") %}
    {% do return({"select": select, "digests": digests.values() | list, "digest": conq.digest_by_experiment(digests, experiment)}) %}
{% endmacro %}


{# The same from digests by experiment and day. `date` is as in `digest_by_day`. #}
{% macro days_batch(digests, select, date) %}
    {% do return({"select": select, "digests": conq.all_day_digests(digests), "digest": conq.digest_by_day(digests, date)}) %}
{% endmacro %}


{% macro keep_summed_sketch(relation) %}
    {% set results = conq.opened_results() %}
    {% set digests = results.digests.sketch if conq.sums_its_sketch(results.job) else {} %}
    {% set kept = conq.opened_kept_table(relation, conq.history_columns("sketch"), digests.values(), results.afresh) %}
    {% set changed = conq.missing_digests(kept, digests) %}
    {% set select = changed and conq.summed_sketch(results.job, conq.result_stages(results, changed | list, none), results.last_day) %}
    {% do conq.write_kept_rows(kept, [conq.experiments_batch(changed, select)] if changed else []) %}
{% endmacro %}
