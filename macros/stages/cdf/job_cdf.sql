{#
    A job's CDF table. It names each row's control and better direction, so that an export stands alone. With `warnings`, the rows
    of `warnings_select`, it carries those too.
#}
{% macro job_cdf(job, sketch, pre_sketch, weights=none, last_day=none, warnings=none) -%}
    {%- set better -%}
        case arms.metric
        {%- for metric in job.metrics %} when {{ conq.text_literal(metric.name) }} then {{ conq.text_literal(metric.better or "") }}{% endfor %} end
    {%- endset -%}
    {%- set table = conq.cdf_table(job.settings, sketch, weights, conq.thresholds_of(job.metrics, "metric"), labels={
        "control": conq.per_experiment(job, "control", "arms.experiment"),
        "better": better,
        "as_of": conq.text_literal("" if last_day is none else conq.day_text(last_day)),
    }, covariates=conq.job_covariates(job, pre_sketch)) -%}
    {%- if warnings is none %}{% do return(table) %}{% endif -%}
select
    counts.*,
    {{ conq.carried_warnings(warnings) }}
from (
{{ table }}
) as counts
{%- endmacro %}
