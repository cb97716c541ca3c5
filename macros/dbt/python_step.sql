{#
    Calls a Python function with the project's connection, models and macros. `conq infer` runs this as an operation,
    with the function among dbtRunner's arguments, so that it works with any profile and adapter.
#}
{% macro run_python_step() %}
    {% do conq.check_is_configured() %}
    {% do invocation_args_dict["conq_python_step"][0](
        adapter=adapter,
        macros=conq,
        cdf=conq.model_ref("conq_cdf"),
        health=conq.model_ref("conq_health"),
        timeline=conq.model_ref("conq_timeline_cdf"),
        settings=var("conq_settings", none) or {},
    ) %}
{% endmacro %}
