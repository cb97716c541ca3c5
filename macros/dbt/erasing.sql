{# The ids of a list or of a query, spelt as conq stores them. #}
{% macro ids_to_erase(units, query) %}
    {% set selects = [query] if query is not none else [] %}
    {% for batch in conq.as_list(units) | map("string") | batch(200) %}
        {% do selects.append(conq.constant_rows(["id"], batch | batch(1))) %}
    {% endfor %}
    {% set ids = {} %}
    {% for select in selects %}
        {% set given = "(\n" ~ select | trim | trim(";") ~ "\n) as given" %}
        {% set names = run_query("select * from " ~ given ~ " limit 0").column_names %}
        {% if names | length != 1 %}
            {% do conq.refuse("The query of erase_units has " ~ names | length ~ " columns. Select only the column of ids.") %}
        {% endif %}
        {% for row in conq.fetch_rows("select distinct " ~ conq.id_text(conq.quote_name(names[0]))
            ~ " as unit_text from " ~ given) if row[0] is not none %}
            {% do ids.update({row[0]: true}) %}
        {% endfor %}
    {% endfor %}
    {% do return(ids | list) %}
{% endmacro %}


{# The stored experiments whose units are known to be of another type. A device can have the id of a user. #}
{% macro experiments_of_other_units(job, unit_type) %}
    {% set tables = conq.exposure_tables(job) %}
    {% do conq.own_exposures({"unit_type": unit_type}, tables, "erase_units") %}
    {% set store = conq.own_store() %}
    {% set names = [] %}
    {% if unit_type is not none and load_relation(store.relations.manifest) %}
        {% for name, place in conq.with_stored_tables(job,
            conq.stored_state(store.manifest, conq.fetch_rows, false)).exposed_in.items() %}
            {% do names.append(name) if tables[place].unit_type != conq.given_label(unit_type) %}
        {% endfor %}
    {% endif %}
    {% do return(names) %}
{% endmacro %}


{#
    Delete some units' rows from every table that holds ids, but in the `spared` experiments. `ids` are as `id_text`
    spells them.
#}
{% macro erase_ids(job, ids, spared) %}
    {% do conq.drop_parts() %}
    {% set store = conq.own_store() %}
    {% set is_former = load_relation(store.relations.manifest) and conq.keeps_former_ids(store) %}
    {% set is_listed = "unit in " ~ conq.text_list(ids + (conq.former_texts(ids) if is_former else []))
        ~ (" and experiment not in " ~ conq.text_list(spared) if spared else "") %}
    {% if load_relation(store.relations.manifest) %}
        {% do conq.add_columns(store.relations, conq.lacking_columns(store.relations)) %}
        {% set stored = conq.stored_state(store.manifest, conq.fetch_rows, false) %}
        {% set notes = conq.erasure_rows(store, stored, is_listed) %}
        {% do conq.append_to_manifest(store, notes) if notes %}
        {% do conq.recount_enrollment(job, store, stored, is_listed) %}
        {% for table in ["unit_days", "exposures"] %}
            {% do conq.delete_from_history(table, is_listed, exact=true) %}
        {% endfor %}
        {% do conq.append_to_manifest(store, notes) if notes %}
    {% endif %}
    {% do conq.erase_from_copies(is_listed) %}
    {% do conq.drop_first_days() %}
    {% for name in ["conq_unit_days", "conq_units"] if conq.is_table(conq.own_model(name).relation) %}
        {% set old = conq.own_model(name) %}
        {% if not conq.can_delete_rows(old.options) %}
            {% do conq.refuse(old.relation ~ " was written by an earlier conq (format 1), and this warehouse cannot delete rows from "
                ~ "it. Run conq's models to upgrade the stored days, and then erase again.") %}
        {% endif %}
        {% do conq.run_together([conq.delete_rows(old.relation, is_listed)]) %}
    {% endfor %}
{% endmacro %}


{#
    The manifest's rows that say which experiments' stored rows are altered in place; none if no experiment holds the
    ids. They are appended before and after, so that neither results nor checksums from before or in between are
    trusted.
#}
{% macro erasure_rows(store, stored, is_listed) %}
    {% set selects = [] %}
    {% for table in ["unit_days", "exposures"] %}
        {% do selects.append(
            "select experiment from " ~ store.relations[table] ~ " as stored_rows where " ~ is_listed
        ) %}
    {% endfor %}
    {% set names = conq.fetch_rows(
        "select distinct experiment from (" ~ conq.union_all(selects) ~ ") as holders where experiment is not null"
    ) %}
    {% set row = conq.manifest_row((stored.last_run or "") ~ "-erased", "erased", {"experiment": "holders.holder"}) %}
    {% do return(
        "select " ~ row ~ "\nfrom (" ~ conq.constant_rows(["holder"], names) ~ "\n) as holders" if names else none
    ) %}
{% endmacro %}


{#
    Take some units out of the stored enrollment, whose checksums are made from ids. Otherwise they would also be
    reported as stale for good. Their ids are deleted only after this, so it can be repeated if it is stopped.
#}
{% macro recount_enrollment(job, store, stored, is_listed) %}
    {% set sketch_settings = conq.current_sketch_settings(job) %}
    {% if not conq.has_enrollment(job) or stored.sketch_settings != sketch_settings
        or conq.outdated_metrics(conq.job_of_history(job, stored, sketch_settings), stored, sketch_settings) %}
        {% do return(none) %}
    {% endif %}
    {% set storing = conq.storing_job(job) %}
    {% set units = conq.from_item(
        conq.stored_units(storing, store.rows.exposures if job.exposures else store.rows.unit_days)
    ) %}
    {% set arrivals = conq.from_item(conq.entries_and_moves(storing, units)) if conq.enrolls_moves(job) else units %}
    {% set by_experiment = {} %}
    {% for name, day, bucket in conq.fetch_rows(
        "select distinct experiment, " ~ conq.day_of_date("exposed_on") ~ " as day_number, bucket from " ~ arrivals ~ " as units where " ~ is_listed
    ) %}
        {% do by_experiment.setdefault(name, {}).setdefault(day | int, []).append(bucket | int) %}
    {% endfor %}
    {% set cells = [] %}
    {% for name, days in by_experiment.items() %}
        {% for day, buckets in days.items() %}
            {% do cells.append("(experiment = " ~ conq.text_literal(name) ~ " and event_day = "
                ~ conq.day_constant(day) ~ " and bucket in (" ~ buckets | join(", ") ~ "))") %}
        {% endfor %}
    {% endfor %}
    {% if not cells %}
        {% do return(none) %}
    {% endif %}
    {% set is_affected = "kind = 'census' and metric in " ~ conq.text_list(job.metrics | map(attribute="name"))
        ~ " and (" ~ cells | join(" or ") ~ ")" %}
    {% set others = "select * from " ~ units ~ " as all_units where not (" ~ is_listed ~ ")" %}
    {% set columns = conq.history_columns("sketch") %}
    {% set recounted %}
select {{ conq.columns_of("recounted", columns).values() | join(", ") }}, days.run_id
from (select * from ({{ conq.enrollment(storing, others, stored=true) }}) as enrolled where {{ is_affected }}) as recounted
inner join {{ conq.from_item(conq.current_rows(store.manifest, "day")) }} as days
    on days.metric = recounted.metric and days.experiment = recounted.experiment and days.event_day = recounted.event_day
    {% endset %}
    {% do conq.delete_from_history("sketch", is_affected, exact=true) %}
    {% do conq.append(store.relations.sketch, dict(columns, run_id="text"), recounted) %}
{% endmacro %}
