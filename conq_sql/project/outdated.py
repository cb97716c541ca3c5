"""Whether a project's results are older than its last dbt run. macros/dbt/failures.sql notes that."""

from conq_sql.project.connection import CDF, Project


def outdated_notes(project: Project) -> list[str]:
    cdf = project.tables[CDF]
    suffix = "__OUTDATED" if cdf.identifier.isupper() else "__outdated"
    table = cdf.incorporate(path={"identifier": cdf.identifier + suffix})
    if not project.warehouse.column_names(table):
        return []
    causes = project.warehouse.fetch(f"select detail from {table}").get("detail", ())
    return [
        f"These results are out of date. {cause} The results come from an earlier run. To update them, "
        "build conq_cdf with dbt."
        for cause in causes[:1]
    ]
