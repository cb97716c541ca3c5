{# By table of the history, the columns that it lacks because an earlier conq created it, each with its type. #}
{% macro lacking_columns(relations) %}
    {% set lacking = {} %}
    {% for table, relation in relations.items() %}
        {% set existing = load_relation(relation) %}
        {% set names = (existing and conq.column_names(existing) or []) | map("lower") | list %}
        {% for name, type in conq.table_columns(table).items() if names and name not in names %}
            {% do lacking.setdefault(table, {}).update({name: type}) %}
        {% endfor %}
    {% endfor %}
    {% do return(lacking) %}
{% endmacro %}


{# Give the tables those columns. No stored row is rewritten, so this can be stopped anywhere and repeated. #}
{% macro add_columns(relations, lacking) %}
    {% for table, columns in lacking.items() %}
        {% do log("conq: upgrades " ~ relations[table] ~ " by adding the columns of storage format " ~ conq.format_version(), info=true) %}
        {% do conq.run_together(conq.fitted_table(relations[table], columns, ["run_id"])) %}
    {% endfor %}
{% endmacro %}


{# Make room for the `features` of a plan, if a manifest of an earlier release has too little. #}
{% macro widen_manifest(manifest, progress) %}
    {% set most = conq.engine_facts().text_bytes %}
    {% set series = progress.values() | map("dictsort") | sum(start=[]) if most else [] %}
    {% if series | map(attribute="1.features") | map("join", " ") | map("length") | select("gt", most) | list %}
        {% set statements = conq.widened_columns(manifest, ["features"], conq.fetch_rows) %}
        {% do conq.run_together(statements) if statements %}
    {% endif %}
{% endmacro %}
