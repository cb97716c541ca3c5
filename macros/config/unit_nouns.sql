{# The nouns for a unit, by its kind, which `conq init` goes by too. Where a name has several, the first counts. #}
{% macro unit_nouns() %}
    {% do return({
        "thing": ["device", "host"], "session": ["session"], "person": ["account", "visitor", "customer", "member", "player", "user"],
    }) %}
{% endmacro %}


{# What people call a unit, from the name of its column or its unit_type. It is empty if the name does not tell. #}
{% macro unit_noun(name) %}
    {% set words = modules.re.findall("[a-z]+", modules.re.sub("(?<=[a-z])(?=[A-Z])|(?i:ids?|names?)(?![a-z])", " ", name) | lower) %}
    {% for noun in conq.unit_nouns().values() | sum(start=[]) if noun in words or noun ~ "s" in words %}
        {% do return(noun) %}
    {% endfor %}
    {% do return("row" if "(row)" in name else "") %}
{% endmacro %}


{# SQL for that noun in a row's experiment; none if no experiment has one. #}
{% macro experiments_unit_noun(job, experiment) %}
    {% set of_columns = [] %}
    {% for table in conq.exposure_tables(job) or job.scans %}
        {% do of_columns.append(conq.unit_noun((job.exposures and table.unit_type) or "") or conq.unit_noun(table.unit or "")) %}
    {% endfor %}
    {% set usual = of_columns[0] if of_columns | unique | list | length == 1 else "" %}
    {% set nouns = {} %}
    {% for name, own in job.experiments.items() %}
        {% do nouns.update({name: conq.unit_noun(own.unit_type or "") or usual}) %}
    {% endfor %}
    {% for name, number in job.exposed_in.items() %}{% do nouns.update({name: of_columns[number]}) %}{% endfor %}
    {% do return(conq.by_experiment(nouns, experiment) if nouns.values() | select | list else none) %}
{% endmacro %}
