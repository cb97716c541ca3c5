{# The columns of conq_timeline_cdf, with their types: what inference needs of a CDF table, and the `basis` of each day. #}
{% macro timeline_columns(job) %}
    {% set thresholds = conq.thresholds_of(job.metrics, "metric") %}
    {% set numbers = [
        "bin", "events", "low", "high", "cdf", "cdf_se", "arm_events", "occupied_buckets", "effective_buckets", "variance_buckets",
        "replicates", "format_version", "digits", "buckets", "kept_ratio",
    ] + conq.mean_columns(thresholds) | list + (conq.covariate_columns({"adjusted": ""}, thresholds, "") | list if conq.cuped_metrics(job) else []) %}
    {% set columns = conq.text_columns(conq.arm_key() + ["as_of", "basis", "salt", "hash_method", "warnings"]) %}
    {% for name in numbers %}{% do columns.update({name: "float"}) %}{% endfor %}
    {% do return(columns) %}
{% endmacro %}


{# A copy of a job that has no breakdowns, and so gives the whole population alone. #}
{% macro without_dimensions(job) %}
    {% set scans = [] %}
    {% for scan in job.scans %}
        {% set metrics = [] %}
        {% for metric in scan.metrics %}{% do metrics.append(conq.replaced(metric, {"dimensions": []})) %}{% endfor %}
        {% do scans.append(conq.scan_of(scan, metrics)) %}
    {% endfor %}
    {% do return(conq.replaced(job, {"scans": scans, "metrics": scans | map(attribute="metrics") | sum(start=[]), "unit_dimensions": []})) %}
{% endmacro %}


{# The stages of some experiments as of a day. Stale units are a matter of today's state, so they are not looked for. #}
{% macro stages_of_a_day(job, staged, day, names) %}
    {% set keep = "experiment in " ~ conq.text_list(names + [conq.all_label()]) %}
    {% do return(conq.stages_as_of(job, day, keep, dict(staged.history, series=none))) %}
{% endmacro %}


{#
    The warnings of the experiments whose plan ended on a day, as of that day; none if there are no such experiments. Their
    verdict keeps to these, whatever a rollout does to the later days.
#}
{% macro final_warnings_select(job, staged, schedules, day, names) %}
    {% set ended = schedules.items() | selectattr("0", "in", names) | selectattr("1.final_day", "eq", day) | map("first") | list %}
    {% set whole = conq.without_dimensions(job) %}
    {% do return(conq.warnings_select(conq.health(whole, conq.stages_of_a_day(whole, staged, day, ended), day)) if ended else none) %}
{% endmacro %}


{# The rows of conq_timeline_cdf for one day. `bases` names the experiments, each with its basis. #}
{% macro timeline_day(job, staged, day, bases, warnings) -%}
    {%- set whole = conq.without_dimensions(job) -%}
    {%- set of_the_day = conq.stages_of_a_day(whole, staged, day, bases | list) -%}
    {%- set columns = conq.timeline_columns(job) -%}
    {%- set basis = conq.by_experiment(conq.merged([{"*": ""}, bases]), "day_rows.experiment") -%}
select {{ conq.select_list(columns, dict(conq.columns_of("day_rows", columns), basis=basis)) }}
from (
{{ conq.job_cdf(whole, conq.whole_sketch(whole, of_the_day, day), conq.counted_pre_sketch(whole, of_the_day), none, day, warnings) }}
) as day_rows
{%- endmacro %}
