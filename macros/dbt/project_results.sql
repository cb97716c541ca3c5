{# Where to read the stages, once they are known to be current, without the metrics that are no longer configured. #}
{% macro current_stages(job, models) %}
    {% set staged = {} %}
    {% for stage, model in models.items() %}{% do staged.update({stage: model.render() if model else none}) %}{% endfor %}
    {% if conq.is_running() %}
        {% do conq.check_stored_settings(job, staged.event_sketch) %}
        {% for table in [staged.event_sketch, staged.unit_days] if table %}{% do conq.check_stored_definitions(job, table) %}{% endfor %}
    {% endif %}
    {% set names = conq.text_list(job.metrics | map(attribute="name")) %}
    {% do return(dict(staged, event_sketch="select * from " ~ staged.event_sketch ~ " where metric in " ~ names)) %}
{% endmacro %}


{# The project's CDF table. A sketch too large for one query is worked through first, a batch at a time. #}
{% macro project_cdf(job, run, staged, weights) -%}
    {%- set current = staged.event_sketch -%}
    {%- if conq.is_running() -%}
        {%- set sizes = run_query(conq.sketch_sizes(current)) -%}
        {%- for limit in sizes.column_names -%}
            {%- do conq.check_size(limit | lower, sizes.rows[0][loop.index0] | int, "The sketch") -%}
        {%- endfor -%}
    {%- endif -%}
    {%- set whole = conq.whole_sketch(job, staged, run.last_day) -%}
    {%- set batches = conq.sketch_batches(whole, run_query(conq.sketch_rows_by_experiment(current)).rows)
        if conq.is_running() and conq.sketch_rows_per_query() else [whole] -%}
    {%- for batch in batches -%}
        {%- set select = conq.job_cdf(job, batch, weights.render(), run.last_day) -%}
        {%- if loop.length == 1 -%}
            {{ select }}
        {%- else -%}
            {%- do run_query(("create temporary table conq_cdf_batches as " if loop.first else "insert into conq_cdf_batches ") ~ select) -%}
            {{- "select * from conq_cdf_batches" if loop.last -}}
        {%- endif -%}
    {%- endfor -%}
{%- endmacro %}
