{#
    `sample_ratio_p_value`: Pearson's chi-square test of the arms' sizes against the expected split. Where the units
    cannot be counted, it is there only if a planned arm has none.
#}
{% macro sample_ratio(job) %}
    {% set is_unseen = conq.has_unseen_units(job, "metric") %}
    {% set has_phases = conq.any_experiment_has(job, "phases") %}
    {% set keys = "partition by experiment, metric, is_tested" ~ (", tested_phase" if has_phases else "") %}
    {% set of_all = " over (" ~ keys ~ ")" %}
    {% set last_step = {"tail": "sum(" ~ conq.chi_square_term("half_statistic", "twice_power") ~ ")" ~ of_all} %}
    {% do last_step.update({"fewest_units": "min(unit_count)" ~ of_all}) if is_unseen %}
    {% set is_tested = "is_tested = 1 and nth_arm = 1 and arm_count > 1" ~ (" and (fewest_units = 0 or not " ~ is_unseen ~ ")" if is_unseen else "") %}
    {% set check = {
        "steps": [
            {
                "expected": "sum(unit_count)" ~ of_all ~ " * case when sum(declared)" ~ of_all ~ " > 0 then declared"
                    ~ " else " ~ conq.cast_as(1, "float") ~ " / count(*)" ~ of_all ~ " end",
                "arm_count": "count(*)" ~ of_all,
                "nth_arm": "row_number() over (" ~ keys ~ " order by variant)",
            },
            {
                "half_statistic": "sum((unit_count - expected) * (unit_count - expected) / nullif(expected, 0))"
                    ~ of_all ~ " / 2",
                "twice_power": "arm_count - 1 - 2 * nth_arm",
                "least_expected": "min(expected)" ~ of_all,
            },
            last_step,
        ],
        "findings": [
            {
                "when": is_tested,
                "variant": conq.text_literal(conq.all_label()),
                "measure": "'sample_ratio_p_value'",
                "amount": "case when least_expected = 0 then 0 else least(tail, 1) end",
            },
            {"when": "is_tested = 1 and expected = 0", "measure": "'units_outside_split'", "amount": "unit_count"},
        ],
    } %}
    {% do return(conq.in_each_phase(check, of_all) if has_phases else check) %}
{% endmacro %}


{#
    That `check` for rows by phase, where `of_phase` is the window over one phase's arms. The finding is of the phase with the
    smallest p-value, and allows for their number. `changed_on` has its first day.
#}
{% macro in_each_phase(check, of_phase) %}
    {% set test = check.findings[0] %}
    {% set of_all = "partition by experiment, metric, is_tested" %}
    {% set is_known = "(tested_phase = '' or phase_shares > 0)" %}
    {% set p_value = "case when " ~ is_known ~ " and " ~ test.when ~ " then " ~ test.amount ~ " end" %}
    {% set outside = "case when " ~ is_known ~ " and expected = 0 then unit_count else 0e0 end" %}
    {% set untested = "case when " ~ is_known ~ " then 0e0 else unit_count end" %}
    {% set everyone = conq.text_literal(conq.all_label()) %}
    {% do return({
        "steps": check.steps + [
            {"phase_shares": "sum(declared)" ~ of_phase, "phase_first_entry": "min(arm_first_entry)" ~ of_phase},
            {"phase_p_value": p_value, "untested_part": untested},
            {
                "tested_phases": "count(phase_p_value) over (" ~ of_all ~ ")",
                "nth_test": "row_number() over (" ~ of_all ~ " order by coalesce(phase_p_value, 2), tested_phase, variant)",
                "untested_units": "sum(untested_part) over (" ~ of_all ~ ")",
                "first_untested": "min(case when untested_part > 0 then phase_first_entry end) over (" ~ of_all ~ ")",
                "outside_units": "sum(" ~ outside ~ ") over (" ~ of_all ~ ", variant)",
                "nth_of_arm": "row_number() over (" ~ of_all ~ ", variant order by tested_phase)",
            },
        ],
        "findings": [
            dict(
                test, when="nth_test = 1 and phase_p_value is not null", amount="least(tested_phases * phase_p_value, 1)",
                changed_on="case when tested_phase = '' then '' when tested_phase = " ~ conq.day_literal(0)
                    ~ " then " ~ conq.cast_as("phase_first_entry", "text") ~ " else tested_phase end"
            ),
            dict(check.findings[1], when="is_tested = 1 and nth_of_arm = 1 and outside_units > 0", amount="outside_units"),
            {
                "when": "is_tested = 1 and nth_test = 1 and untested_units > 0", "variant": everyone, "measure": "'untested_phases'",
                "amount": "untested_units", "out_of": "all_units", "changed_on": conq.cast_as("first_untested", "text"),
            },
        ],
    }) %}
{% endmacro %}


{#
    The declared splits: SQL for the `name` of the one that applies to a row, their `shares` as listings for
    `unit_findings`, and the branches of a CASE that give an arm the split's label where the data have `respelt` it.
#}
{% macro declared_splits(job) %}
    {% set own_name = "case when experiment in " ~ conq.text_list(job.experiments) ~ " then experiment else '*' end" %}
    {% set shares, spellings = [], {} %}
    {% for name, experiment in job.experiments.items() if experiment.split or experiment.phases %}
        {% set labels = {} %}
        {% for phase in conq.all_phases(experiment) %}
            {% for variant, share in (phase.split or {}).items() %}
                {# Each phase may spell a label in its own way. #}
                {% set label = variant if variant in labels else (conq.label_spellings(variant) | select("in", labels) | reject("in", phase.split) | list + [variant])[0] %}
                {% do labels.update({label: true}) %}
                {% do shares.append(["declared", name, label, share | float, conq.day_text(phase.first_day) if experiment.phases else ""]) %}
            {% endfor %}
        {% endfor %}
        {% for spelling, variant in conq.by_spelling(labels).items() if spelling != variant %}
            {% do spellings.setdefault([spelling, variant] | string, [spelling, variant, []])[2].append(name) %}
        {% endfor %}
    {% endfor %}
    {% set respelt %}
        {%- for spelling, variant, names in spellings.values() %}
                when variant = {{ conq.text_literal(spelling) }} and {{ own_name }} in {{ conq.text_list(names) }}
                then {{ conq.text_literal(variant) }}
        {%- endfor %}
    {%- endset %}
    {% do return({"name": own_name, "shares": shares, "respelt": respelt}) %}
{% endmacro %}
