{#
    A job's CDF table. It names each row's control and better direction, so that an export stands alone. With `warnings`, the rows
    of `warnings_select`, it carries those too.
#}
{% macro job_cdf(job, sketch, weights=none, last_day=none, warnings=none) -%}
    {%- set better -%}
        case counts.metric
        {%- for metric in job.metrics %} when {{ conq.text_literal(metric.name) }} then {{ conq.text_literal(metric.better or "") }}{% endfor %} end
    {%- endset -%}
select
    counts.*,
    {{ conq.cast_as(conq.per_experiment(job, "control", "counts.experiment"), "text") }} as control,
    {{ conq.cast_as(better, "text") }} as better,
    {{ conq.cast_as(conq.text_literal("" if last_day is none else conq.day_text(last_day)), "text") }} as as_of
    {%- if warnings is not none %},
    {{ conq.carried_warnings(warnings) }}
    {%- endif %}
from (
{{ conq.cdf_table(job.settings, sketch, weights) }}
) as counts
{%- endmacro %}
