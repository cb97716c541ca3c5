from typing import Any


def model(dbt: Any, session: Any) -> Any:
    # Snowflake would choose a Python that is too old for conq-sql.
    dbt.config(materialized="table", python_version="3.11")
    try:
        from conq_sql.project.python_model import inferred_frame
    except ImportError as error:
        raise ImportError(
            f"conq: The Python model cannot import conq-sql ({error}). On DuckDB, install or upgrade it "
            "beside dbt. Elsewhere, say where it comes from in the config of conq_inferred; see conq's "
            "docs/reference/results.md."
        ) from None
    setup, cdf = dbt.ref("conq", "conq_setup"), dbt.ref("conq", "conq_cdf")
    health, timeline = dbt.ref("conq", "conq_health"), dbt.ref("conq", "conq_timeline_cdf")
    return inferred_frame(session, setup, cdf, health, timeline)
