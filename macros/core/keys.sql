{# The columns that name a slice: the events whose arms are compared with each other. #}
{% macro slice_key() %}
    {% do return(["experiment", "metric", "dimension", "segment"]) %}
{% endmacro %}


{# The columns that name an arm of a slice. #}
{% macro arm_key() %}
    {% do return(conq.slice_key() + ["variant"]) %}
{% endmacro %}


{# The columns that name a row of the health table. #}
{% macro health_key() %}
    {% do return(["experiment", "metric", "variant", "measure"]) %}
{% endmacro %}


{# The label of a key that does not apply to a row, such as the variant of an event with no unit. #}
{% macro all_label() %}
    {% do return("(all)") %}
{% endmacro %}


{# Opens the dimension of the slices that a CDF table has for a verdict alone. #}
{% macro without_dominant_unit_mark() %}
    {% do return("(without dominant unit) ") %}
{% endmacro %}


{# The dimension under which a CDF table has a stratified metric's whole population without its strata. #}
{% macro unstratified_dimension() %}
    {% do return("(unstratified)") %}
{% endmacro %}


{# The name under which a metric's pre-exposure events are stored. #}
{% macro pre_exposure_name(name) %}
    {% do return("(pre-exposure) " ~ name) %}
{% endmacro %}


{% macro is_pre_exposure_name(name) %}
    {% do return(name.startswith(conq.pre_exposure_name(""))) %}
{% endmacro %}


{# The metric that a stored name belongs to. #}
{% macro owning_metric(name) %}
    {% do return(name[conq.pre_exposure_name("") | length:] if conq.is_pre_exposure_name(name) else name) %}
{% endmacro %}
