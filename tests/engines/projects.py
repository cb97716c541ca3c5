"""dbt projects on the warehouses."""

from tests.engines.warehouses.base import SCHEMA
from tests.history.pipelines import HISTORY
from tests.support.dbt_project import DbtProject
from tests.support.model_runner import STEPS

MODELS = ("conq_units", "conq_unit_days", "conq_sketch", "conq_weights", "conq_cdf", "conq_health")
RESULT_TABLES = ("conq_effects", "conq_means", "conq_timeline_cdf", "conq_timeline", "conq_decisions")


def project_on(warehouse, folder, variables):
    """A project that has built nothing yet."""
    for name in (*MODELS, *RESULT_TABLES, *STEPS, *HISTORY, "conq_setup"):
        warehouse.drop(name)
    project = DbtProject(folder, warehouse.profile, SCHEMA)
    models = {"models": {"conq": warehouse.model_config}} if warehouse.model_config else {}
    project.write("dbt_project.yml", {"name": "shop", "profile": "shop", "vars": variables, **models})
    return project
