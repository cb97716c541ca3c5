{# Refuse CUPED for a metric whose events cannot be placed before an exposure. #}
{% macro check_cuped(scan, exposures, experiments, settings, owner) %}
    {% set opening = "cuped_days uses the events from before each unit's first exposure, so " %}
    {% set way_out = ", or give the metric cuped_days: 0." if settings.cuped_days and scan.table.name else "." %}
    {% if scan.time is none %}
        {% do conq.refuse(opening ~ owner ~ " needs a time column. Name it as time" ~ way_out) %}
    {% elif not (exposures and exposures.time) and not experiments.values() | selectattr("first_day") | list %}
        {% do conq.refuse(
            opening ~ "conq must know when each unit was exposed. Give "
            ~ ("the exposures a time column" if exposures else "exposures with a time column")
            ~ ", or set start to the experiment's first day."
        ) %}
    {% elif not exposures and not settings.unit_checks %}
        {% do conq.refuse(opening ~ "conq must find each unit's arm. Without exposures, unit_checks: false skips that step. Turn unit_checks on.") %}
    {% elif settings.method == "paper" %}
        {% do conq.refuse("method: paper does not support CUPED. Remove cuped_days, or set method: conq.") %}
    {% endif %}
{% endmacro %}


{# The names of a job's metrics that use CUPED, whether by their earlier events or by a covariate. #}
{% macro adjusted_metrics(job) %}
    {% do return(conq.cuped_metrics(job) + conq.having(job.metrics, "covariate") | map(attribute="name") | list) %}
{% endmacro %}


{# The names of those that use their earlier events. #}
{% macro cuped_metrics(job) %}
    {% do return(job.metrics | selectattr("cuped_days") | map(attribute="name") | list) %}
{% endmacro %}


{# Whether each unit has its own time of exposure. Otherwise the experiment's start stands for it. #}
{% macro has_exposure_times(job) %}
    {% do return(job.exposures is not none and job.exposures.time is not none) %}
{% endmacro %}


{# The percentiles of the pre-exposure events at which they are counted as covariates. #}
{% macro anchor_percents() %}
    {% do return([20, 50, 80, 95, 99]) %}
{% endmacro %}
