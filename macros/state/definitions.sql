{# The part of a definition that all of a metric's experiments share. #}
{% macro metric_definition(job, metric) %}
    {# Without exposures, experiments are not known ahead, so a change to any end date rebuilds the metric. #}
    {% set ends = [] %}
    {% for name, experiment in job.experiments | dictsort if not job.exposures
        and (experiment.last_day is not none or job.experiments["*"].last_day is not none) %}
        {% do ends.append([name, experiment.last_day]) %}
    {% endfor %}
    {% do return(conq.fingerprint([metric.definition, job.settings.unit_checks, ends])) %}
{% endmacro %}


{# The part of a definition that is an experiment's own. #}
{% macro experiment_definition(job, name) %}
    {% set experiment = conq.experiment_named(job, name) %}
    {% set own = job.exposures and name != conq.all_label() %}
    {% do return("/" ~ experiment.last_day ~ "/" ~ experiment.window_us if own else "") %}
{% endmacro %}
