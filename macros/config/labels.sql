{#
    The labels in the data that a label from the user stands for, itself first: the same whole number or truth value as
    a flag, YAML, a data frame or a spreadsheet would spell it.
#}
{% macro label_spellings(label) %}
    {% set whole = modules.re.fullmatch("(-?\\d+)(\\.0)?", label) %}
    {% set alike = [whole[1], whole[1] ~ ".0"] if whole else [] %}
    {% for spellings in [["0", "0.0", "false", "False", "FALSE"], ["1", "1.0", "true", "True", "TRUE"]] if label in spellings %}
        {% do alike.extend(spellings) %}
    {% endfor %}
    {% do return(([label] + alike) | unique(case_sensitive=true) | list) %}
{% endmacro %}


{# The one among some labels that a label from the user stands for, or else that label itself. #}
{% macro matching_label(label, labels) %}
    {% set alike = conq.label_spellings(label) | select("in", labels) | list %}
    {% do return(alike[0] if alike | length == 1 else label) %}
{% endmacro %}


{# Some labels from the user, by each of their spellings. A spelling that is given itself stands for itself. #}
{% macro by_spelling(labels) %}
    {% set found = {} %}
    {% for label in labels %}{% do found.update({label: label}) %}{% endfor %}
    {% for label in labels %}
        {% for spelling in conq.label_spellings(label) %}{% do found.setdefault(spelling, label) %}{% endfor %}
    {% endfor %}
    {% do return(found) %}
{% endmacro %}
