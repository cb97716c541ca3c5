{# The defaults with the given settings laid over them, checked. A value of none means the default. #}
{% macro resolve_settings(given={}) %}
    {% set settings = conq.defaults() %}
    {% set limits = conq.limits() %}
    {% do conq.check_keys(given, settings | list, "the settings") %}
    {% for name, value in given.items() if value is not none %}
        {% do settings.update({name: value}) %}
    {% endfor %}
    {% for name, bounds in limits.ranges.items() %}
        {% do conq.check_range(name, settings[name], bounds) %}
        {% do settings.update({name: settings[name] | int}) %}
    {% endfor %}
    {% for name, choices in limits.choices.items() %}
        {% do conq.check_choice(name, settings[name], choices) %}
    {% endfor %}
    {% do conq.check_range("alpha", settings.alpha, limits.alpha, whole=false) %}
    {% do conq.check_health_thresholds(settings.health_thresholds) %}
    {% do settings.update({"time_zone": conq.resolve_time_zone(settings.time_zone)}) if settings.time_zone != "UTC" %}
    {% do settings.update({
        "control": conq.given_label(settings.control),
        "quantiles": conq.quantile_levels(settings.quantiles),
        "salt": "conq:" ~ settings.seed ~ ":",
    }) %}
    {% do return(settings) %}
{% endmacro %}


{% macro check_health_thresholds(given) %}
    {% set defaults = conq.health_test_defaults() %}
    {% do conq.check_keys(given, defaults | list, "health_thresholds") %}
    {% for name, arguments in given.items() %}
        {% do conq.check_keys(arguments, defaults[name] | list, name ~ " in health_thresholds") %}
        {% for key, value in arguments.items() %}
            {% set is_count = key.endswith("_units") or key.endswith("_events") %}
            {% do conq.check_range(key ~ " of " ~ name ~ " in health_thresholds", value, [0, 1000000000000 if is_count else 1], whole=is_count) %}
        {% endfor %}
    {% endfor %}
{% endmacro %}


{# Rising, distinct levels from a list, or from text such as "0.5,0.9" or "0.2:0.99:0.01". #}
{% macro quantile_levels(given) %}
    {% set most = conq.limits().quantiles %}
    {% set form = " Give fractions between 0 and 1, either as a list such as 0.5,0.9 or as first:last:step, as in 0.2:0.99:0.01." %}
    {% set too_many = "quantiles can hold at most " ~ most ~ " percentiles. List fewer, or use a wider step." %}
    {% set levels = [] %}
    {% for item in (given.split(",") if given is string else conq.as_list(given)) %}
        {% set parts = [] %}
        {% for part in (item | string).split(":") %}{% do parts.append(part | trim | float if conq.is_number_text(part | trim) else -1) %}{% endfor %}
        {% if parts | length not in [1, 3] or parts | select("gt", 0) | select("lt", 1) | list != parts
              or parts[:2] | sort != parts[:2] %}
            {% do conq.refuse("quantiles cannot hold '" ~ item ~ "'." ~ form) %}
        {% endif %}
        {% set steps = ((parts[1] - parts[0]) / parts[2] + 1e-9) | int if parts | length == 3 else 0 %}
        {% if levels | length + steps >= most %}
            {% do conq.refuse(too_many) %}
        {% endif %}
        {% for step in range(steps + 1) %}
            {% do levels.append((parts[0] + step * parts[-1]) | round(12)) %}
        {% endfor %}
    {% else %}
        {% do conq.refuse("quantiles is empty." ~ form) %}
    {% endfor %}
    {% do return(levels | unique | sort) %}
{% endmacro %}
