{# SQL to order an experiment's arms by, so that the first is its control. Where it has none, the arms are compared with the first by name. #}
{% macro control_first(job) -%}
    {%- set control = conq.per_experiment(job, "control", "experiment") -%}
    case
            when variant = {{ control }} then 0
            {%- for label in job.experiments.values() | map(attribute="control") | unique(case_sensitive=true) if conq.label_spellings(label)[1:] %}
            when {{ control }} = {{ conq.text_literal(label) }} and variant in {{ conq.text_list(conq.label_spellings(label)) }} then 1
            {%- endfor %}
            else 2
        end, variant
{%- endmacro %}


{# The rows of `arms` but the control's. Each has the control's label in `compared_with`, and its `columns` with "control_" before their names. #}
{% macro against_the_control(job, arms, keys, columns) -%}
    select *
    from (
        select
            compared_arms.*
            {%- for name in ["variant"] + columns %},
            first_value({{ name }}) over (
                partition by {{ keys | join(", ") }} order by {{ conq.control_first(job) }} rows between unbounded preceding and current row
            ) as {{ "compared_with" if loop.first else "control_" ~ name }}
            {%- endfor %}
        from {{ conq.from_item(arms) }} as compared_arms
    ) as pairs
    where variant <> compared_with
{%- endmacro %}
