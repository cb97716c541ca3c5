{# A job's CDF table. `schedules` has the days of the experiments with a timeline. #}
{% macro job_cdf(job, sketch, pre_sketch, schedules={}, warnings=[], is_costly=false) -%}
    {%- set dominant = conq.dominant_buckets(job, warnings) if warnings else none -%}
    {{ conq.labelled_cdf(job, conq.cdf_counts(job, sketch, pre_sketch, none, dominant, is_costly), schedules) }}
{%- endmacro %}


{#
    The numbers of a job's CDF table, which follow from the sketch alone. `dominant` is from `dominant_buckets`.
    `is_costly` says that the sketch is a large query and not a table. `by_day` is as in `job_contents`.
#}
{% macro cdf_counts(job, sketch, pre_sketch, weights=none, dominant=none, is_costly=false, by_day=false) -%}
    {%- set sketch = conq.sketch_with_few_segments(job, sketch, by_day) -%}
    {%- set pre_sketch = conq.sketch_with_few_segments(job, pre_sketch, by_day) -%}
    {%- if dominant -%}
        {%- set sketch = conq.with_slices_without_dominant_units(job, sketch, dominant) -%}
        {%- set pre_sketch = conq.with_slices_without_dominant_units(job, pre_sketch, dominant) -%}
    {%- endif -%}
    {{ conq.cdf_table(job.settings, sketch, weights, conq.job_contents(job, by_day, not by_day), conq.job_covariates(job, pre_sketch), is_costly) }}
{%- endmacro %}


{# The columns of `cdf_counts` that describe a bin and its arm, with their types. #}
{% macro cdf_bin_columns() %}
    {% do return(conq.merged([
        conq.text_columns(conq.arm_key()),
        {"bin": "integer", "events": "integer", "low": "float", "high": "float", "cdf": "float", "cdf_se": "float"},
        {"arm_events": "integer", "occupied_buckets": "integer", "effective_buckets": "float",
            "variance_buckets": "float"},
        {"variance_method": "text", "replicates": "integer", "format_version": "integer"},
        conq.sketch_setting_columns(),
    ])) %}
{% endmacro %}


{# The columns that follow those: the bin's weight, the arm's mean and shares, and the sums for CUPED. #}
{% macro cdf_statistic_columns(job) %}
    {% set contents = conq.job_contents(job) %}
    {% set for_cuped = conq.covariate_columns({"adjusted": ""}, contents) if conq.adjusted_metrics(job) else {} %}
    {% set columns = {} %}
    {% for name in (["weight"] if contents.rows else []) + (["strata_freedom"] if contents.unmixed else [])
        + conq.mean_columns(contents) | list + for_cuped | list %}
        {% set is_count = name.endswith("_guessed") or name in ["pre_events", "pre_buckets"] %}
        {% do columns.update({name: "integer" if is_count else "float"}) %}
    {% endfor %}
    {% do return(columns) %}
{% endmacro %}


{#
    Some `cdf_counts` with each row's control, its kind of metric and what a verdict needs, so that an export stands
    alone. With `warnings`, the rows of `warnings_select`, it carries those too. `counted_to` has, by metric and
    experiment, days that take the place of `last_day`.
#}
{% macro labelled_cdf(job, counts, schedules, last_day=none, counted_to={}, warnings=none) -%}
    {%- set labels = {
        "control": conq.per_experiment(job, "control", "counts.experiment"),
        "better": conq.per_metric(job, "better"),
        "as_of": conq.last_day_counted(last_day, counted_to),
        "per_unit": conq.per_metric(job, "per_unit"),
        "value_unit": conq.per_metric(job, "value_unit"),
    } -%}
    {%- if conq.any_experiment_has(job, "rules") or schedules -%}
        {%- set texts = {"*": ""} -%}
        {%- for name, schedule in schedules.items() %}{% do texts.update({name: schedule.text}) %}{% endfor -%}
        {%- do labels.update({
            "schedule": conq.by_experiment(texts, "counts.experiment"),
            "decision_rules": "coalesce(" ~ (conq.per_experiment(job, "rules", "counts.experiment") or "''") ~ ", '')",
        }) -%}
    {%- endif -%}
select
    {% for name in conq.cdf_bin_columns() %}counts.{{ name }} as {{ name }}, {% endfor %}
    {{- conq.select_list(conq.text_columns(labels), labels) }}
    {%- for name in conq.cdf_statistic_columns(job) %}, counts.{{ name }} as {{ name }}{% endfor %}
    {%- if warnings is not none %},
    {{ conq.carried_warnings(warnings) }}
    {%- endif %}
from {{ conq.from_item(counts) }} as counts
{%- endmacro %}


{# SQL for a row's last day, as text. #}
{% macro last_day_counted(last_day, counted_to) %}
    {% set usual = "" if last_day is none else conq.day_text(last_day) %}
    {% set branches = [] %}
    {% for metric, own_days in counted_to.items() %}
        {% set texts = {"*": usual} %}
        {% for name, day in own_days.items() %}{% do texts.update({name: conq.day_text(day)}) %}{% endfor %}
        {% do branches.append("when " ~ conq.text_literal(metric) ~ " then " ~
            conq.by_experiment(texts, "counts.experiment")) %}
    {% endfor %}
    {% set otherwise = conq.text_literal(usual) %}
    {% do return("case counts.metric " ~ branches | join(" ") ~ " else " ~ otherwise ~ " end" if branches
        else otherwise) %}
{% endmacro %}


{# SQL for one of the texts of a row's metric, or for the empty text. #}
{% macro per_metric(job, key) -%}
    {%- for metric in job.metrics if metric[key] -%}
        {{ "case counts.metric" if loop.first }} when {{ conq.text_literal(metric.name) }} then
            {{ conq.text_literal(metric[key]) }}{{ " else '' end" if loop.last }}
    {%- else -%}
        ''
    {%- endfor -%}
{%- endmacro %}
