import json
from typing import Any

from conq_sql.project.python_model import result_relation


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="table")
    settings = json.loads(dbt.config.meta_get("conq_settings"))
    cdf, health = dbt.ref("conq", "conq_cdf"), dbt.ref("conq", "conq_health")
    return result_relation(session, "conq_means", cdf, health, dbt.ref("conq", "conq_timeline_cdf"), settings)
