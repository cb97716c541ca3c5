{# Each experiment in the units, with the day of its first exposure. #}
{% macro first_exposure_days(units) %}
    {% set days = {} %}
    {% if conq.is_built(units) %}
        {% set query %}
            select experiment, {{ conq.day_of("min(exposed_at_us)") }} as first_day from {{ units.render() }} group by experiment
        {% endset %}
        {% for name, day in run_query(query).rows | sort(case_sensitive=true, attribute="0") %}
            {% do days.update({name: day | int}) %}
        {% endfor %}
    {% endif %}
    {% do conq.check_size("experiments", days | length, "The table of exposures") %}
    {% do return(days) %}
{% endmacro %}


{#
    The latest day with events, from which the next run counts its lookback. It reads the time column alone.
    Days after today are passed over, or one event from a wrong clock would hide all the days before it.
#}
{% macro last_day_loaded(scan, previous) %}
    {% set relation = scan.table.relation %}
    {# Under --empty or --sample the rows are not the real ones, so the next run must start afresh. #}
    {% if not scan.daily or relation | string != relation.render() or not conq.is_running() %}
        {% do return(none) %}
    {% endif %}
    {% set time = conq.epoch_us(scan.time) %}
    {% set tomorrow = conq.day_number(run_started_at.date(), "day of the run") + 1 %}
    {% set query %}
        select {{ conq.day_of("max(" ~ time ~ ")") }} as last_day
        from {{ conq.input_item(scan.table) }}
        where {{ conq.days_to_read(scan) }} and {{ time }} < {{ tomorrow * conq.day_us() }}
    {% endset %}
    {% set last_day = run_query(query).rows[0][0] | int %}
    {% do return(last_day if last_day > (scan.first_day or 1) - 1 else previous) %}
{% endmacro %}


{# Refuse an id given as a label before the costly read. `input` is a scan or the exposures. #}
{% macro check_labels(input) %}
    {% set sample = conq.label_sample(input) %}
    {% if sample and conq.is_running() %}
        {% do conq.check_label_counts(input, run_query(sample).rows[0] | map("int") | list) %}
    {% endif %}
{% endmacro %}
