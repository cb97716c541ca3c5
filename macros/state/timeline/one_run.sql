{# A copy of a job that counts by day, as a daily pipeline does. Outside dbt, its tables last for one analysis. #}
{% macro daily_job(job) %}
    {% set scans = [] %}
    {% for scan in job.scans %}{% do scans.append(conq.replaced(scan, {"daily": true})) %}{% endfor %}
    {% do return(conq.replaced(job, {"scans": scans, "stored": true, "same_id_type": false})) %}
{% endmacro %}


{# The names of the stages of one analysis, for a job or for its `loading_job`. The latter has two more. #}
{% macro one_run_stages(job) %}
    {% do return(
        (["exposures"] if job.stored and job.exposures else []) + conq.job_stages(job)
        + (["enrollment"] if conq.has_enrollment(job) else [])
    ) %}
{% endmacro %}


{# The stages that one of those reads. #}
{% macro one_run_inputs(job, stage) %}
    {% set inputs = {
        "units": ["exposures"] if job.exposures else ["unit_days"],
        "unit_days": ["units"] if job.exposures else [],
        "event_sketch": ["units"],
        "pre_sketch": ["units", "exposures"],
        "enrollment": ["units"],
    }.get(stage, []) %}
    {% do return(inputs | select("in", conq.one_run_stages(job)) | list) %}
{% endmacro %}


{# Its SELECT. `inputs` says where to read those by name, unless it has the `cells` of a shared read. #}
{% macro one_run_select(job, stage, inputs, cells) %}
    {% if stage == "exposures" %}
        {% set load = dict(conq.empty_plan(), job=job, exposures=[conq.every_day_of([conq.all_label()])]) %}
        {% do return(conq.fresh_exposures(load, conq.no_rows("exposures"), "first")) %}
    {% elif stage == "enrollment" %}
        {% do return(conq.enrollment(job, inputs.units, stored=true, with_moves=false)) %}
    {% elif stage == "units" and job.stored %}
        {% do return(conq.stored_units(job, inputs.values() | first)) %}
    {% elif stage == "pre_sketch" and "exposures" in inputs %}
        {% do return(conq.pre_sketch(job, inputs.units, conq.first_exposures(inputs.exposures))) %}
    {% endif %}
    {% do return(conq.stage_select(job, stage, dict(conq.nothing_staged(), **inputs), cells)) %}
{% endmacro %}


{# The `shared_read` of each scan, by its key. `countings` has a job, its stages in the read, and their inputs. #}
{% macro one_run_reads(countings) %}
    {% set given, reads = [], {} %}
    {% for job, stages, inputs in countings %}
        {% set exposures = inputs.get("exposures") and conq.first_exposures(inputs.exposures) %}
        {% do given.append({"job": job, "stages": stages, "units": inputs.get("units"), "exposures": exposures}) %}
    {% endfor %}
    {% for scan in given[0].job.scans %}
        {% set read = conq.shared_read(given, loop.index0) %}
        {% do reads.update({scan.key: read}) if read %}
    {% endfor %}
    {% do return(reads) %}
{% endmacro %}


{# What a timeline is read from. `built` says where to read the stages of the `loading_job`, by name. #}
{% macro built_stages(job, built) %}
    {% set tables = {
        "sketch": ["event_sketch", "enrollment", "pre_sketch"], "unit_days": ["unit_days"], "exposures": ["exposures"],
    } %}
    {% set rows = {} %}
    {% for table, stages in tables.items() %}
        {% set selects = [] %}
        {% for stage in stages if stage in built %}
            {% do selects.append("select * from " ~ conq.from_item(built[stage]) ~ " as part_rows") %}
        {% endfor %}
        {% do rows.update({table: conq.union_all(selects or [conq.no_rows(table)])}) %}
    {% endfor %}
    {% do return(conq.stages_as_of(job, none, "1 = 1", {
        "rows": rows, "progress": none, "notes": [], "loaded_by": {}, "behind": {}, "unread": none,
    })) %}
{% endmacro %}


{# Some stored exposures without their rows by unit. #}
{% macro stored_tallies(exposures) -%}
select * from {{ conq.from_item(exposures) }} as all_exposures where kind <> 'first_exposure'
{%- endmacro %}
