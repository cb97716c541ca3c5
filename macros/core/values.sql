{# One value, a list of them or none, as a list. #}
{% macro as_list(given) %}
    {% if given is none %}
        {% do return([]) %}
    {% endif %}
    {% do return(given | list if given is iterable and given is not string and given is not mapping else [given]) %}
{% endmacro %}


{# A label from the configuration, spelled as SQL would spell it: YAML reads `false` and `0` as no text. #}
{% macro given_label(value) %}
    {% do return(value | string | lower if value is boolean else conq.float_text(value) if value is float else value | string) %}
{% endmacro %}


{% macro given_labels(values) %}
    {% set labels = [] %}
    {% for value in conq.as_list(values) %}{% do labels.append(conq.given_label(value)) %}{% endfor %}
    {% do return(labels) %}
{% endmacro %}


{# A copy of a job or of one of its parts, with some of its keys given other values. #}
{% macro replaced(record, changes) %}
    {% set copy = dict(record) %}
    {% do conq.check_keys(changes, copy | list, "a copy of the job") %}
    {% do return(dict(copy, **changes)) %}
{% endmacro %}


{# Several mappings as one, in order. #}
{% macro merged(mappings) %}
    {% set whole = {} %}
    {% for mapping in mappings %}{% do whole.update(mapping) %}{% endfor %}
    {% do return(whole) %}
{% endmacro %}


{# Of some pairs of a name and its SQL, those that have any SQL. #}
{% macro present(pairs) %}
    {% do return(pairs | selectattr("1") | list) %}
{% endmacro %}


{# A value as JSON. The concatenation makes plain text of what Jinja marks as HTML. #}
{% macro json_text(value) %}
    {% do return("" ~ value | tojson) %}
{% endmacro %}


{# Text as YAML reads it back. The quotes are double, since only those allow the escapes that a terminal is shown. #}
{% macro yaml_text(text) %}
    {% set keywords = ["y", "n", "yes", "no", "on", "off", "true", "false", "null"] %}
    {% if modules.re.fullmatch("[A-Za-z_][-A-Za-z0-9_.]*", text) and text | lower not in keywords %}
        {% do return(text) %}
    {% endif %}
    {% do return('"' ~ text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n").replace("\r", "\\r") ~ '"') %}
{% endmacro %}
