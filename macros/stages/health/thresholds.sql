{# For each generic test, the filter for the rows of the health table that fail it. `thresholds` has each test's arguments. #}
{% macro health_test_filters(thresholds) %}
    {% set faults = dict(conq.left_out_reasons(), **conq.exposure_reasons()).items() | selectattr("1.fault") | map("first") %}
    {% set filters = {
        "sample_ratio": "measure = 'sample_ratio_p_value' and amount < " ~ thresholds.sample_ratio.alpha,
        "units_in_one_arm": "measure = 'units_in_two_arms' and fraction > " ~ thresholds.units_in_one_arm.max_fraction,
        "few_rows_left_out": "measure in " ~ conq.text_list(faults) ~ " and fraction > " ~ thresholds.few_rows_left_out.max_fraction,
        "no_stale_units": "measure = 'stale_units' and amount > " ~ thresholds.no_stale_units.max_units,
        "arms_have_events": "measure = 'events' and amount < " ~ thresholds.arms_have_events.min_events,
        "steady_split": "measure = 'split_changed' and " ~ conq.split_moved(thresholds.steady_split),
        "no_bad_day": "measure = 'bad_day' and " ~ conq.day_is_bad(thresholds.no_bad_day),
        "no_pre_exposure_bias": "measure = 'pre_exposure_bias' and p_value < " ~ thresholds.no_pre_exposure_bias.alpha,
        "no_dates_against_times": "measure in ('dates_against_times', 'local_midnights') and fraction > "
            ~ thresholds.no_dates_against_times.max_fraction,
        "no_late_events": "measure = 'late_events' and amount > " ~ thresholds.no_late_events.max_events,
        "no_placeholder_values": "measure in ('negative_placeholders', 'zero_placeholders', 'huge_placeholders') and p_value < "
            ~ thresholds.no_placeholder_values.alpha ~ " and abs(gap) >= " ~ thresholds.no_placeholder_values.min_gap,
    } %}
    {% for name in ["loss", "activity", "participation"] %}
        {% set limits = thresholds["equal_" ~ name] %}
        {% set is_own = "measure in ('unequal_activity', 'unequal_weight')" if name == "activity" else "measure = 'unequal_" ~ name ~ "'" %}
        {% do filters.update({"equal_" ~ name: is_own ~ " and p_value < " ~ limits.alpha ~ " and abs(gap) >= " ~ limits.min_gap}) %}
    {% endfor %}
    {% for name in ["open_windows", "dominant_unit"] %}
        {% do filters.update({"no_" ~ name: "measure = '" ~ name ~ "' and fraction > " ~ thresholds["no_" ~ name].max_fraction}) %}
    {% endfor %}
    {% do return(filters) %}
{% endmacro %}


{# `gap` is in the arm's share of the day's events. `min_gap` is a part of one arm's events, so it is scaled to the usual share. #}
{% macro day_is_bad(limits) -%}
    p_value < {{ limits.alpha }} and abs(gap) >= {{ limits.min_gap }} * (fraction - gap) * (1e0 - fraction + gap)
{%- endmacro %}


{# `min_gap` is for an even split. From 1% to 5% biases a result far more than from 50% to 54%, so it shrinks with the smaller share. #}
{% macro split_moved(limits) -%}
    p_value < {{ limits.alpha }} and abs(gap) >= {{ limits.min_gap }} * 4e0 * (fraction - gap / 2e0) * (1e0 - fraction + gap / 2e0)
{%- endmacro %}
