{#
    The project's CDF table. Its numbers are kept by experiment in a table beside it. Its labels and warnings are added in each
    run, as the last day that was counted moves on.
#}
{% macro project_cdf(weights) -%}
    {%- set results = conq.opened_results() -%}
    {%- set job, staged = results.job, results.staged -%}
    {%- set last_day = results.last_day or staged.history.last_day -%}
    {%- do conq.note_missing_plans(job, staged) -%}
    {%- if conq.is_running() -%}
        {%- set scratch = conq.new_scratch() -%}
        {%- set warnings = conq.fetch_planned_rows(conq.warnings_select(conq.project_health(results, scratch))) -%}
        {%- set counts = conq.keep_cdf_counts(results, weights, conq.dominant_buckets(job, warnings), conq.overgrown_metrics(warnings), scratch) -%}
        {%- do conq.drop_scratch(scratch) -%}
    {%- else -%}
        {%- set counts = conq.cdf_counts(job, conq.whole_sketch(job, staged, results.last_day), conq.counted_pre_sketch(job, staged), weights) -%}
        {%- set warnings = [] -%}
    {%- endif -%}
    {%- set schedules = conq.project_schedules(results.configured, staged, true) -%}
    {{ conq.labelled_cdf(job, counts, schedules, last_day, conq.lagging_metrics(staged.history, last_day), warnings) }}
{%- endmacro %}


{# The filter for the metrics of the experiments in which the `warnings` find too many strata, or the empty text. #}
{% macro overgrown_metrics(warnings) -%}
    {%- for row in warnings | map("list") | selectattr("4", "eq", "too_many_strata") -%}
        {{ " or " if not loop.first }}(experiment = {{ conq.text_literal(row[0]) }} and metric = {{ conq.text_literal(row[1]) }})
    {%- endfor -%}
{%- endmacro %}


{# Keeps the numbers of each experiment's CDF, but for the rows that the filter `left_out` has, and gives a SELECT of them all. #}
{% macro keep_cdf_counts(results, weights, dominant, left_out, scratch) %}
    {% set job = results.job %}
    {# conq_weights may have been built under other settings. #}
    {% set drawn = conq.fetch_rows(conq.weights_version_select(weights))[0][0] if job.settings.variance == "bootstrap" else none %}
    {% set digests = {} %}
    {% for name, digest in results.digests.sketch.items() %}{% do digests.update({name: local_md5(digest ~ drawn ~ dominant.get(name, ""))[:16]}) %}{% endfor %}
    {% set columns = conq.merged([conq.cdf_bin_columns(), conq.cdf_statistic_columns(job)]) %}
    {% set kept = conq.opened_kept_table(conq.table_beside("conq_cdf", "kept"), columns, digests.values(), results.afresh) %}
    {% set changed = conq.missing_digests(kept, digests) %}
    {% do log("conq: " ~ conq.kept_words(changed | length, digests | length, "experiment"), info=true) if digests %}
    {% set batches = conq.cdf_batches(results, changed, weights, dominant, left_out, conq.kept_select(kept, digests.values()), scratch)
        if changed else [] %}
    {% do conq.write_kept_rows(kept, batches) %}
    {% do return(conq.kept_select(kept, digests.values())) %}
{% endmacro %}


{# The batches for the experiments that have `changed`, once they are known to be within the limits together with the `others`. #}
{% macro cdf_batches(results, changed, weights, dominant, left_out, others, scratch) %}
    {% set job, summed = results.job, conq.kept_summed_sketch(results) %}
    {% set staged = conq.result_stages(results, changed | list, summed) %}
    {% set staged = conq.with_kept_sums(job, staged, results.last_day, scratch) %}
    {% for stage in ["summed_sketch", "event_sketch"] if left_out %}
        {% do staged.update({stage: staged[stage] and "select * from " ~ conq.from_item(staged[stage]) ~ " as all_metrics where not (" ~ left_out ~ ")"}) %}
    {% endfor %}
    {% set sketch = staged.summed_sketch or staged.event_sketch %}
    {% set sizes = run_query(conq.whole_query(conq.sketch_sizes(job, sketch, others))) %}
    {% for limit in sizes.column_names %}{% do conq.check_size(limit | lower, sizes.rows[0][loop.index0] | int, "The data") %}{% endfor %}
    {% set sized = conq.for_known_segments(job, sizes.rows[0][(sizes.column_names | map("lower") | list).index("segments")] | int) %}
    {% set fetch = conq.fetch_rows if changed | length > 1 else none %}
    {% set batches = [] %}
    {% for batch, pre_batch in conq.sketch_batches(job, staged, results.last_day, fetch) %}
        {% do batches.append(conq.experiments_batch(changed, conq.cdf_counts(sized, batch, pre_batch, weights, dominant))) %}
    {% endfor %}
    {% do return(batches) %}
{% endmacro %}
