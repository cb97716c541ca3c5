{# Times are microseconds since 1970 and days are UTC days since 1970, so no session time zone has a say. #}
{% macro day_us() %}
    {% do return(86400000000) %}
{% endmacro %}


{# The day number of a date from the configuration; none stays none. #}
{% macro day_number(date, owner) %}
    {% if date is none %}
        {% do return(none) %}
    {% endif %}
    {% set parts = modules.re.fullmatch("(\\d{4})-(0[1-9]|1[0-2])-(0[1-9]|[12]\\d|3[01])", date | string) %}
    {% set first = modules.datetime.date(parts[1] | int or 1, parts[2] | int, 1) if parts %}
    {% set number = (first - modules.datetime.date(1970, 1, 1)).days + parts[3] | int - 1 if parts %}
    {% if not parts or conq.day_text(number) != date | string %}
        {% do conq.refuse("The " ~ owner ~ " must be a date such as 2026-01-31, not '" ~ date ~ "'.") %}
    {% endif %}
    {% do return(number) %}
{% endmacro %}


{# A day number as text such as 2026-01-31. #}
{% macro day_text(day) %}
    {% do return((modules.datetime.date(1970, 1, 1) + modules.datetime.timedelta(days=day)).isoformat()) %}
{% endmacro %}
