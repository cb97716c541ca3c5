{# Whether a text is a plain number, which any Jinja reads alike. #}
{% macro is_number_text(text) %}
    {% do return(modules.re.fullmatch("[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?", text) is not none) %}
{% endmacro %}


{# A float as Python spells it. dbt 2 never writes an exponent. #}
{% macro float_text(value) %}
    {% set is_far_from_one = (value != 0 and value | abs < 0.0001) or value | abs >= 1e16 %}
    {% do return(conq.with_exponent(value) if is_far_from_one else value | string) %}
{% endmacro %}


{# A float that is not zero, with all of its digits and an exponent. #}
{% macro with_exponent(value) %}
    {% set plain = modules.re.fullmatch("(-?)([0-9]+)[.]([0-9]+)", value | float | string) %}
    {% if not plain %}
        {% do return(value | string) %}
    {% endif %}
    {% set digits = (plain[2] ~ plain[3]).strip("0") %}
    {% set power = (plain[2] ~ plain[3]).lstrip("0") | length - plain[3] | length - 1 %}
    {% do return(
        plain[1] ~ digits[0] ~ ("." ~ digits[1:] if digits[1:] else "") ~ ("e-" if power < 0 else "e+") ~ ("0" if power | abs < 10 else "") ~ power | abs
    ) %}
{% endmacro %}
