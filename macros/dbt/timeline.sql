{# The schedules of the project's experiments, as far as some stages go. #}
{% macro project_schedules(job, staged) %}
    {% if not (conq.is_running() and conq.any_experiment_has(job, "timeline")) %}
        {% do return({}) %}
    {% endif %}
    {% do return(conq.schedules(job, staged, conq.fetch_rows(conq.schedule_select(staged)), conq.project_today())) %}
{% endmacro %}


{# Builds conq_timeline_cdf beside the old table, from its days that still hold and from the others afresh, and then replaces it. #}
{% macro build_timeline(job, relation) %}
    {% set run = conq.project_run(job) %}
    {% set existing = (conq.column_names(load_relation(relation)) if load_relation(relation) else none) or [] %}
    {% set stored = conq.fetch_rows(conq.stored_bases_select(relation)) if existing else [] %}
    {% set job, staged, schedules, bases = conq.wanted_timeline(job, run) if conq.any_experiment_has(job, "timeline") else [job, none, {}, {}] %}
    {% set wanted = [] %}
    {% for of_the_day in bases.values() %}{% do wanted.extend(of_the_day.values()) %}{% endfor %}
    {% set kept = [] if run.rebuild or run.full_refresh else stored | selectattr("1") | map("first") | select("in", wanted) | list %}
    {% if existing and kept | length == stored | length and kept | length == wanted | length %}
        {% do return(none) %}
    {% endif %}

    {% set columns = conq.timeline_columns(job) %}
    {% if not (existing or wanted) %}
        {% do conq.run_together([conq.empty_table_ddl(relation, columns)]) %}
        {% do return(adapter.cache_added(relation.incorporate(dbt_created=true))) %}
    {% endif %}
    {% set draft = relation.incorporate(path={"identifier": relation.identifier ~ "__conq_tmp"}) %}
    {% set drop = "drop table if exists " ~ draft %}
    {% do conq.run_together([drop, conq.empty_table_ddl(draft, columns)]) %}
    {% do conq.append(draft, columns, "select " ~ columns | join(", ") ~ " from " ~ relation ~ " where basis in " ~ conq.text_list(kept)) if kept %}
    {% for day, of_the_day in bases | dictsort %}
        {# A few experiments at a time keep a fleet's query within memory. #}
        {% for pairs in of_the_day.items() | rejectattr("1", "in", kept) | batch(50) %}
            {% set fresh = dict(pairs) %}
            {% set warnings = conq.final_warnings_select(job, staged, schedules, day, fresh | list) %}
            {% do conq.append(draft, columns, conq.timeline_day(job, staged, day, fresh, conq.fetch_planned_rows(warnings) if warnings else [])) %}
        {% endfor %}
    {% endfor %}
    {% do conq.run_together(conq.replace_table(relation, draft, columns, existing | map("lower") | list)) %}
    {% do conq.run_together([drop]) %}
    {% do adapter.cache_added(relation.incorporate(dbt_created=true)) if not existing %}
    {% do log("conq: works out " ~ (wanted | length - kept | length) ~ " of the timelines' " ~ wanted | length ~ " days", info=true) if wanted %}
{% endmacro %}


{# The job as it is served, and the stages, the schedules and the bases of the whole timeline. `as_of` is applied when it is read. #}
{% macro wanted_timeline(job, run) %}
    {% set job, staged = conq.current_stages(job, dict(run, last_day=none), conq.stored_refs()) %}
    {% set schedules = conq.project_schedules(job, staged) %}
    {% set versions = conq.fetch_rows(conq.day_versions_select(job, staged, schedules | list)) %}
    {% do return([job, staged, schedules, conq.timeline_bases(job, staged, schedules, versions)]) %}
{% endmacro %}


{# Say once a run what it costs to read results every day without a plan. #}
{% macro note_missing_plans(job, staged) %}
    {% set names = [] %}
    {% for name in staged.history.experiments if not conq.experiment_named(job, name).planned_days %}{% do names.append(name) %}{% endfor %}
    {% do log(
        "conq: without planned_days, the intervals of " ~ conq.some_names(names | sort) ~ " hold for one look. Reading them every day for two weeks finds "
        ~ "an effect in about one in five experiments that have none. Set planned_days to read them daily.", info=true
    ) if names %}
{% endmacro %}
