{#
    The statistics beside the quantiles, by the name of their column. Each is a ratio of bucket totals, and has SQL for what a
    cell of the sketch `adds` to it, and for when that is only `guessed` from the cell's edges.
#}
{% macro mean_statistics(thresholds) %}
    {% set events = conq.cast_as("events", "float") %}
    {% set statistics = {
        "mean": {
            "adds": "case when not " ~ conq.is_summable_cell() ~ " or greatest(abs(low), abs(high)) < " ~ conq.float_literal("1e-280")
                ~ " then 0 else coalesce(cell_total, " ~ events ~ " * (low + high) / 2) end",
            "guessed": "cell_total is null and low < high",
        },
        "share_nonzero": {"adds": "case when bin = 0 then 0 else " ~ events ~ " end", "guessed": none},
    } %}
    {% for threshold in thresholds %}
        {% set is_cut = "low <= threshold_" ~ loop.index ~ " and high > threshold_" ~ loop.index %}
        {% do statistics.update({"share_above_" ~ loop.index: {
            "adds": "case when " ~ is_cut ~ " then 1 + (" ~ events ~ " - 2) * (high - threshold_" ~ loop.index ~ ") / (high - low) when low > threshold_"
                ~ loop.index ~ " then " ~ events ~ " else 0 end",
            "guessed": is_cut,
        }}) %}
    {% endfor %}
    {% do return(statistics) %}
{% endmacro %}


{% macro is_summable_cell() -%}
    ({{ conq.can_be_summed("low") }} and {{ conq.can_be_summed("high") }})
{%- endmacro %}


{# The select list that gives a bucket's totals, from its cells. #}
{% macro bucket_totals(thresholds) -%}
    {%- for name, statistic in conq.mean_statistics(thresholds).items() %}
        sum({{ statistic.adds }}) as bucket_{{ name }},
        {%- if statistic.guessed %}
        sum(case when {{ statistic.guessed }} then events else 0 end) as bucket_{{ name }}_guessed,
        {%- endif %}
    {%- endfor %}
    {%- for threshold in thresholds %}
        max(threshold_{{ loop.index }}) as bucket_threshold_{{ loop.index }},
    {%- endfor %}
        max(case when {{ conq.is_summable_cell() }} then 0 else 1 end) as bucket_overflows
{%- endmacro %}


{# The select list that gives each bucket's residuals, and a `scale` to divide them by, so that no square overflows or underflows. #}
{% macro bucket_residuals(thresholds, arm) -%}
    {%- for name in conq.mean_statistics(thresholds) %}
            bucket_{{ name }} - bucket_events * (sum(bucket_{{ name }}) over ({{ arm }}) / sum(bucket_events) over ({{ arm }})) as {{ name }}_residual,
            greatest(max(abs(bucket_{{ name }})) over ({{ arm }}), {{ conq.float_literal("1e-280") }}) as {{ name }}_scale{{ "," if not loop.last }}
    {%- endfor %}
{%- endmacro %}


{# The columns of the CDF table that hold an arm's statistics, each with its SQL over the arm's buckets. #}
{% macro mean_columns(thresholds) %}
    {% set columns = {} %}
    {% for name, statistic in conq.mean_statistics(thresholds).items() %}
        {% set number = name.split("share_above_")[1:] | first | default("") %}
        {% set is_known = "max(bucket_threshold_" ~ number ~ ") is not null" if number else "max(bucket_overflows) = 0" if loop.first else "1 = 1" %}
        {% set scaled = "(" ~ name ~ "_residual / " ~ name ~ "_scale)" %}
        {# What is left of a residual that should be zero depends on the order of the rows. #}
        {% set squares = "sum(case when abs(" ~ name ~ "_residual) > " ~ name ~ "_scale * " ~ conq.float_literal("1e-11") ~ " then " ~ scaled ~ " * " ~ scaled ~ " else 0 end)" %}
        {% do columns.update({"threshold_" ~ number: "max(bucket_threshold_" ~ number ~ ")"}) if number %}
        {% do columns.update({
            name: "case when " ~ is_known ~ " then sum(bucket_" ~ name ~ ") / sum(bucket_events) end",
            name ~ "_se": "case when " ~ is_known ~ " then sqrt(" ~ squares ~ " * count(*) / nullif(count(*) - 1, 0)) * (max(" ~ name ~ "_scale) / sum(bucket_events)) end",
        }) %}
        {% do columns.update({name ~ "_guessed": conq.cast_as("sum(bucket_" ~ name ~ "_guessed)", "integer")}) if statistic.guessed %}
    {% endfor %}
    {% do return(columns) %}
{% endmacro %}


{# A float to 12 digits. The last bits of a sum depend on the order of its rows, and would make one run differ from the next. #}
{% macro without_last_bits(value) -%}
    {%- set ten = conq.cast_as(10, "float") -%}
    {%- set power = "floor(ln(greatest(abs(" ~ value ~ "), " ~ conq.float_literal("1e-290") ~ ")) / ln(" ~ ten ~ "))" -%}
    {%- set factor = "power(" ~ ten ~ ", 11 - " ~ power ~ ")" -%}
    floor({{ value }} * {{ factor }} + 0.5) / {{ factor }}
{%- endmacro %}
