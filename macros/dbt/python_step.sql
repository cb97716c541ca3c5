{#
    Calls a Python function with the project's connection, models and macros. `conq infer` runs this as an operation,
    with the function among dbtRunner's arguments, so that it works with any profile and adapter.
#}
{% macro run_python_step() %}
    {% if not conq.needs_stage() %}
        {% do conq.refuse("The project has no metrics. Set the var conq_metrics, and run dbt.") %}
    {% endif %}
    {% do invocation_args_dict["conq_python_step"][0](
        adapter=adapter,
        macros=conq,
        cdf=conq.model_ref("conq_cdf"),
        health=conq.model_ref("conq_health"),
        settings=var("conq_settings", none) or {},
    ) %}
{% endmacro %}


{# Run statements as one transaction, where the engine has them. #}
{% macro run_together(statements) %}
    {% for text in statements %}
        {% call statement("conq_write", auto_begin=true) %}{{ text }}{% endcall %}
    {% endfor %}
    {% do adapter.commit() %}
{% endmacro %}
