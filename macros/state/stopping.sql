{#
    A copy of a job in which some more experiments are stopped. They are neither loaded nor in the results, and keep
    their stored days.
#}
{% macro with_stopped(job, names, fault) %}
    {% set stopped = dict(job.stopped) %}
    {% for name in names %}
        {% do stopped.setdefault(name, {"name": name, "fault": fault | replace("NAME", name)}) %}
    {% endfor %}
    {% do return(conq.replaced(job, {"stopped": stopped})) %}
{% endmacro %}


{#
    Whether any of the outdated date ranges is so for its experiment's own keys, rather than for a metric's or the
    settings.
#}
{% macro is_own_change(job, outdated, wanted) %}
    {% set definitions = [wanted.definition] + conq.exposure_tables(job) | map(attribute="definition") | list %}
    {% for date_range in outdated if date_range.counting_rules.definition in definitions
        and date_range.counting_rules.layout == wanted.layout %}
        {% set lacking = (conq.lacking(date_range.counting_rules, wanted, "others") or conq.lacking(date_range.counting_rules, wanted, "phases")) | join(" ") %}
        {% if date_range.counting_rules.definition != wanted.definition or date_range.counting_rules.rules != wanted.rules or "start=" in lacking or "cohorts" in lacking or "phase=" in lacking or "follow=" in lacking
            or conq.stops_following(date_range.counting_rules, wanted) %}{% do return(true) %}{% endif %}
    {% endfor %}
    {% do return(false) %}
{% endmacro %}


{% macro own_change_fault() %}
    {% do return(
        "The experiment's settings have changed since its days were stored. Those days were not counted again, because the source may "
        ~ "no longer have them. "
        ~ "Restore the settings, or keep the days as they were counted with the var conq_run: {experiments: [NAME], keep_sealed: true}."
    ) %}
{% endmacro %}


{% macro ambiguity_fault() %}
    {% do return(
        "Experiment 'NAME' has units in several entries of conq_exposures, whose ids cannot be mixed. "
        ~ "Give the experiment a unit_type, or use where to filter it out of all entries but one."
    ) %}
{% endmacro %}


{#
    What `retired` holds in the manifest for the exposures of such an experiment. Results never look at the source, so
    it is noted.
#}
{% macro ambiguous_mark() %}
    {% do return(2) %}
{% endmacro %}
