{# Refuse anything but a mapping with known keys, all required ones among them. #}
{% macro check_keys(given, valid, owner, required=[]) %}
    {% if given is not mapping %}
        {% do conq.refuse(owner ~ " must be a mapping with keys among " ~ valid | join(", ") ~ ", not '" ~ given ~ "'.") %}
    {% endif %}
    {% for key in given if key not in valid %}
        {% do conq.refuse("Unknown key '" ~ key ~ "' in " ~ owner ~ ". " ~ conq.suggestion(key, valid)) %}
    {% endfor %}
    {% for key in required if given.get(key) is none %}
        {% do conq.refuse("Add the key '" ~ key ~ "' to " ~ owner ~ ".") %}
    {% endfor %}
{% endmacro %}


{# Refuse a value that is not one of the choices. #}
{% macro check_choice(name, value, choices) %}
    {% if value not in choices %}
        {% do conq.refuse(name ~ " cannot be '" ~ value ~ "'. " ~ conq.suggestion(value, choices)) %}
    {% endif %}
{% endmacro %}


{# Refuse a value that is not a number within the bounds. #}
{% macro check_range(name, value, bounds, whole=true) %}
    {% if value is not number or value is boolean or not (bounds[0] <= value and value <= bounds[1]) or (whole and value % 1) %}
        {% do conq.refuse(
            name ~ " must be a " ~ ("whole " if whole else "") ~ "number from " ~ bounds[0] ~ " to " ~ bounds[1]
            ~ ", not " ~ ("the text " if value is string else "") ~ "'" ~ value ~ "'."
        ) %}
    {% endif %}
{% endmacro %}
