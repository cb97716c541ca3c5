{# The setting, or 0. `resolve_settings` has checked it by the time that a statement is sent. #}
{% macro max_statement_size() %}
    {% set given = var("conq_settings", none) %}
    {% do return((given.get("max_statement_size") or 0) | int if given is mapping else 0) %}
{% endmacro %}


{# A `select` within `max_statement_size`, with the statements that must come `before` and `after` it. #}
{% macro select_in_parts(select) %}
    {% set most = conq.max_statement_size() %}
    {% if not (most and conq.is_running()) %}
        {% do return({"before": [], "select": conq.whole_query(select), "after": []}) %}
    {% endif %}
    {# They are not temporary, as dbt 2 or a pool may send the next statement in another session. #}
    {% set name = conq.part_prefix(invocation_id) ~ local_md5(select)[:8] ~ "_{}" %}
    {% set relation = conq.sibling_table(conq.named_relation("conq_manifest"), name) %}
    {% set parts = conq.query_parts(select, most, relation.render()) %}
    {% set found = {"before": [], "select": conq.whole_query(parts[-1][1]), "after": []} %}
    {% for table, part in parts[:-1] %}
        {% do found.before.extend(conq.staging_statements(table, conq.whole_query(part), is_temporary=false)) %}
        {% do found.after.append("drop table if exists " ~ table) %}
    {% endfor %}
    {% do return(found) %}
{% endmacro %}


{# How the names of an invocation's parts begin, or of anyone's. #}
{% macro part_prefix(invocation) %}
    {% do return("conq_part__" ~ (local_md5(invocation)[:8] if invocation else "")) %}
{% endmacro %}


{# Drop the parts that a failure left. They may hold the units' ids. #}
{% macro drop_parts(invocation=none) %}
    {% if conq.max_statement_size() %}
        {% set prefix, manifest = conq.part_prefix(invocation), conq.named_relation("conq_manifest") %}
        {% set tables = conq.engine_facts().list_tables.replace("{}", manifest.include(identifier=false) | string) %}
        {% set names = run_query(tables).rows | map("list") | sum(start=[]) | map("string") | map("lower") | list %}
        {% for name in names if name.startswith(prefix) %}
            {% do conq.run_together(["drop table if exists " ~ conq.sibling_table(manifest, name).render()]) %}
        {% endfor %}
    {% endif %}
{% endmacro %}
