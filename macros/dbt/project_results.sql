{# The models that results are made from, by name. While dbt parses, this records the lineage. #}
{% macro stored_refs() %}
    {% set models = {} %}
    {% for stage in conq.project_stages() %}{% do models.update({conq.model_of(stage): conq.model_ref(conq.model_of(stage))}) %}{% endfor %}
    {% for name in conq.history_models().values() %}{% do models.update({name: conq.model_ref(name)}) %}{% endfor %}
    {% do return(models) %}
{% endmacro %}


{# The job as the stored days serve it, and where to read its stages, once they are known to be current. #}
{% macro current_stages(job, run, models) %}
    {% set relations = {} %}
    {% for table, name in conq.history_models().items() %}{% do relations.update({table: models[name]}) %}{% endfor %}
    {% set store = conq.store_at(relations) %}
    {% if not conq.is_running() %}
        {% set nothing_stored = conq.stored_state(store.manifest, conq.fetch_nothing, for_a_plan=false) %}
        {% do return([job, conq.served_stages(job, store, nothing_stored, conq.format_stamp(job.settings), run.last_day)]) %}
    {% endif %}
    {% set old = {"sketch": models.conq_sketch, "unit_days": models.get("conq_unit_days"), "units": models.get("conq_units")} %}
    {% set store = conq.opened_store(job, store, old, for_a_plan=false) %}
    {% set stamp = conq.current_stamp(job) %}
    {% set served = conq.served_job(job, store.stored, stamp) %}
    {% do return([served, conq.served_stages(served, store, store.stored, stamp, run.last_day)]) %}
{% endmacro %}


{# The same for the results, which read each of the `steps` that this invocation has built. One that it has not may be of another day. #}
{% macro result_stages(whole_job, run, models, steps) %}
    {% set job, staged = conq.current_stages(conq.with_ended_days(whole_job, conq.project_today()), run, models) %}
    {% set built = {} %}
    {% for stage, relation in steps.items() if "model.conq." ~ conq.model_of(stage) in selected_resources %}
        {% do built.update({stage: relation.render()}) if stage != "summed_sketch" or conq.sums_its_sketch(job) %}
    {% endfor %}
    {% do return([job, conq.replaced(staged, built)]) %}
{% endmacro %}


{# The models of some steps between the history and the results, by stage. While dbt parses, this records the lineage. #}
{% macro step_refs(stages) %}
    {% set steps = {} %}
    {% for stage in stages %}{% do steps.update({stage: conq.model_ref(conq.model_of(stage))}) %}{% endfor %}
    {% do return(steps) %}
{% endmacro %}


{% macro project_summed_sketch(whole_job, run, models) -%}
    {%- set job, staged = conq.result_stages(whole_job, run, models, {}) -%}
    {{ conq.whole_query(conq.summed_sketch(job, staged, run.last_day)) if conq.sums_its_sketch(job) else conq.no_rows("sketch") }}
{%- endmacro %}


{% macro project_health_counts(whole_job, run, models, steps) -%}
    {%- set job, staged = conq.result_stages(whole_job, run, models, steps) -%}
    {{ conq.whole_query(conq.packed_health_counts(job, staged, run.last_day)) }}
{%- endmacro %}


{# The project's health table. #}
{% macro project_health(whole_job, run, models, steps) -%}
    {%- set job, staged = conq.result_stages(whole_job, run, models, steps) -%}
    {{ conq.whole_query(conq.health(job, staged, run.last_day)) }}
{%- endmacro %}


{# The project's CDF table. A sketch too large for one query is worked through first, a batch at a time. #}
{% macro project_cdf(whole_job, run, models, steps, weights) -%}
    {%- set job, staged = conq.result_stages(whole_job, run, models, steps) -%}
    {%- set schedules = conq.project_schedules(whole_job, staged) -%}
    {%- do conq.note_missing_plans(job, staged) -%}
    {%- set current = staged.summed_sketch or staged.event_sketch -%}
    {%- if conq.is_running() -%}
        {%- set sizes = run_query(conq.whole_query(conq.sketch_sizes(current))) -%}
        {%- for limit in sizes.column_names -%}
            {%- do conq.check_size(limit | lower, sizes.rows[0][loop.index0] | int, "The sketch") -%}
        {%- endfor -%}
    {%- endif -%}
    {#- conq_health may be of another day, or not be selected, so its warnings are worked out here. -#}
    {%- set warnings = conq.fetch_planned_rows(conq.warnings_select(conq.health(job, staged, run.last_day))) if conq.is_running() else [] -%}
    {%- set row_counts = run_query(conq.sketch_rows_by_experiment(current)).rows if conq.is_running() and conq.sketch_rows_per_query() else [] -%}
    {%- set pre_batches = conq.sketch_batches(conq.counted_pre_sketch(job, staged), row_counts) -%}
    {%- set last_day = run.last_day or staged.history.last_day -%}
    {%- set lagging = conq.lagging_series(staged.history, last_day) -%}
    {%- for batch in conq.sketch_batches(conq.whole_sketch(job, staged, run.last_day), row_counts) -%}
        {%- set select = conq.job_cdf(job, batch, pre_batches[loop.index0], weights.render(), last_day, warnings, schedules, lagging) -%}
        {%- if loop.length == 1 -%}
            {{ conq.whole_query(select) }}
        {%- else -%}
            {%- do run_query(("create temporary table conq_cdf_batches as " if loop.first else "insert into conq_cdf_batches ") ~ select) -%}
            {{- "select * from conq_cdf_batches" if loop.last -}}
        {%- endif -%}
    {%- endfor -%}
{%- endmacro %}
