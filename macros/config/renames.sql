{# A mistake in an experiment's `renamed_from` or `renamed_variants`. `names` are those of all the configured experiments. #}
{% macro renames_fault(job, name, spec, names) %}
    {% set old, variants = spec.get("renamed_from"), spec.get("renamed_variants") %}
    {% set owner = "the experiments" if name == "*" else "experiment '" ~ name ~ "'" %}
    {% if not job.stored %}
        {% do return(
            "renamed_from and renamed_variants move the days that dbt has stored, but this analysis stores no days. "
            ~ "Remove those keys from " ~ owner ~ ", and change the labels in the table or the query that you give."
        ) %}
    {% elif variants is not none and variants is not mapping %}
        {% do return("renamed_variants of " ~ owner ~ " must map each old label to its new label, as in {b: treatment}.") %}
    {% endif %}
    {% set given = (variants or {}) | list + (variants or {}).values() | list + ([] if old is none else [old]) %}
    {% for label in given if not (label is string or label is number or label is boolean)
        or modules.re.match("$|[(](all|null)[)]", label | string) %}
        {% do return("'" ~ label ~ "' cannot be an old or a new name in " ~ owner ~ ". Give a single label from your data, other than "
            ~ "(all) and (null).") %}
    {% endfor %}
    {% for label in conq.given_labels((variants or {}).values() | list) if label in conq.given_labels(variants | list) %}
        {% do return(
            "renamed_variants of " ~ owner ~ " has '" ~ label ~ "' both as an old label and as a new one, so each run "
            ~ "would rename it again. Map every old label straight to its final label."
        ) %}
    {% endfor %}
    {% if old is none %}
        {% do return(none) %}
    {% elif name == "*" %}
        {% do return("renamed_from belongs to one experiment. Move it from \"*\" to the entry of the new name.") %}
    {% elif conq.given_label(old) in names %}
        {% do return(
            "Experiment '" ~ name ~ "' is renamed from '" ~ old ~ "', which is still configured. Remove the old name's entry."
        ) %}
    {% elif name != "default" and not (conq.exposure_tables(job) or job.scans) | selectattr("experiment") | list %}
        {% do return("renamed_from of " ~ owner ~ " needs a column that holds the experiment's name. Name that column with the key experiment.") %}
    {% endif %}
    {% do return(none) %}
{% endmacro %}


{# An experiment's `renamed_variants`, with every spelling of a label that is to change; none if it has none. #}
{% macro variant_renames(given) %}
    {% set new_labels = {} %}
    {% for old, new in given.items() %}
        {% do new_labels.update({conq.given_label(old): conq.given_label(new), conq.given_label(new): conq.given_label(new)}) %}
    {% endfor %}
    {% set renames = {} %}
    {% for spelling, label in conq.by_spelling(new_labels | list).items() if spelling != new_labels[label] %}
        {% do renames.update({spelling: new_labels[label]}) %}
    {% endfor %}
    {% do return(renames or none) %}
{% endmacro %}


{# The new name of each renamed experiment, by every spelling of its old one. #}
{% macro experiment_renames(job) %}
    {% set renames = {} %}
    {% for experiment in job.experiments.values() if experiment.renamed_from is not none %}
        {% for old in conq.label_spellings(experiment.renamed_from) if old not in job.experiments %}
            {% if renames.setdefault(old, experiment.name) != experiment.name %}
                {% do conq.refuse(
                    "Both '" ~ renames[old] ~ "' and '" ~ experiment.name ~ "' are renamed from '" ~ old ~ "'. Keep renamed_from in only one of them."
                ) %}
            {% endif %}
        {% endfor %}
    {% endfor %}
    {% do return(renames) %}
{% endmacro %}


{# SQL for a text with some of its values replaced. #}
{% macro relabelled(text, renames) -%}
    {%- if renames -%}
        case {{ text }}
        {%- for old, new in renames.items() %} when {{ conq.text_literal(old) }} then {{ conq.text_literal(new) }}{% endfor %}
        {#- #} else {{ text }} end
    {%- else -%}
        {{ text }}
    {%- endif -%}
{%- endmacro %}


{# SQL for the new label of a variant, given SQL for its text and for the new name of its experiment. #}
{% macro relabelled_variant(job, experiment, variant) -%}
    {%- set usual = job.experiments["*"].renamed_variants -%}
    {%- set others = job.experiments.items() | rejectattr("1.renamed_variants", "eq", usual) | list -%}
    {%- if others -%}
        case {{ experiment }}
        {%- for name, own in others %} when {{ conq.text_literal(name) }} then {{ conq.relabelled(variant, own.renamed_variants) }}
        {%- endfor %} else {{ conq.relabelled(variant, usual) }} end
    {%- else -%}
        {{ conq.relabelled(variant, usual) }}
    {%- endif -%}
{%- endmacro %}


{# A copy of a job that reads any old labels in its sources as the new ones. What its metrics count does not change. #}
{% macro reading_new_labels(job) %}
    {% set renames = conq.experiment_renames(job) %}
    {% set inputs = [] %}
    {% for input in conq.exposure_tables(job) or job.scans %}
        {% set experiment = input.experiment and conq.relabelled(conq.cast_as(input.experiment, "text"), renames) %}
        {% set variant = conq.relabelled_variant(job, experiment or "'default'", conq.cast_as(input.variant, "text")) %}
        {% do inputs.append(conq.replaced(input, {"experiment": experiment and "(" ~ experiment ~ ")", "variant": "(" ~ variant ~ ")"})) %}
    {% endfor %}
    {% do return(conq.replaced(job, {"exposures": inputs[0], "other_exposures": inputs[1:]} if job.exposures else {"scans": inputs})) %}
{% endmacro %}


{% macro has_renames(job) %}
    {% do return(job.experiments.values() | selectattr("renamed_variants") | list + job.experiments.values() | selectattr("renamed_from") | list) %}
{% endmacro %}
