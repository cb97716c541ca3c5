{# Whether conq_inferred is enabled. It runs while dbt parses, so it must never raise. #}
{% macro has_python_model() %}
    {% set given = var("conq_settings", none) %}
    {% do return(true if var("conq_metrics", none) and given is mapping and given.get("python_model") == true else false) %}
{% endmacro %}


{# Refuse the Python model where it cannot run. #}
{% macro check_python_model() %}
    {% set major, able = 2 if conq.is_dbt_2() else 1, conq.engine_facts().python_on_dbt %}
    {% if conq.has_python_model() and major not in able %}
        {% do conq.refuse(
            "python_model cannot run on the adapter '" ~ adapter.type() ~ "'" ~ (" under dbt " ~ major if able else "")
            ~ ". Remove it from conq_settings, and run conq infer "
            ~ ("--url" if major == 2 else "--project-dir or conq infer --url")
            ~ " after dbt. conq's docs/reference/results.md lists the warehouses on which it runs."
        ) %}
    {% endif %}
{% endmacro %}


{# Where dbt runs Python itself, a result table selected without conq_inferred is inferred alone, and never stale. #}
{% macro infers_alone() %}
    {% do return(conq.engine_facts().runs_python_locally and "model.conq.conq_inferred" not in selected_resources) %}
{% endmacro %}


{# The Python that does so, as dbt-duckdb runs it. #}
{% macro lone_inference(name) %}
    {% set inputs = [] %}
    {% for parent in ["conq_cdf", "conq_health", "conq_timeline_cdf"] %}{% do inputs.append(conq.model_ref(parent).render()) %}{% endfor %}
    {% set code %}
from conq_sql.project.python_model import result_relation

def dbtObj(load):
    return load

def model(load, session):
    return result_relation(session, "{{ name }}", *map(load, {{ tojson(inputs) }}), {{ tojson(conq.inference_settings()) }})
    {% endset %}
    {% do return(code | trim) %}
{% endmacro %}
