"""The tables that `infer` reads have exact labels, but a space after each comma is no part of a label."""

import pandas as pd

import conq_sql
from tests.decisions.cases import COLUMNS, QUICK, loads


def test_a_space_after_each_comma_changes_no_verdict(tmp_path):
    events = loads(1000, -0.3)
    events.loc[(events.variant == "treatment") & (events.index % 4 == 0), "ms"] = None
    result = conq_sql.analyze(events, **COLUMNS | QUICK)
    cdf = pd.DataFrame(result.cdf).drop(columns=["warnings", "gaps"])
    for name, table in {"cdf": cdf, "health": pd.DataFrame(result.health).assign(detail="")}.items():
        (tmp_path / f"{name}.csv").write_text(table.to_csv(index=False).replace(",", ", "))

    def verdict(**health):
        [row] = conq_sql.infer(tmp_path / "cdf.csv", primary={"quantile": 0.9}, **health).decisions
        return row["verdict"]

    assert verdict() == "better"
    assert verdict(health=tmp_path / "health.csv") == "check_health"
