"""`conq init` through another adapter, with that engine's own types."""

import pytest
import yaml

from tests.engines.projects import project_on
from tests.support.command import conq


@pytest.mark.engines("postgres")
def test_init(warehouse, tmp_path):
    project_on(warehouse, tmp_path, {})
    for name in ("events", "exposures"):
        warehouse.drop(name)
    warehouse.run("create type shop.init_arm as enum ('off', 'on')")
    warehouse.run(
        """create table shop.events as select i as event_id, md5((i % 200)::text)::uuid as "User ID",
            timestamptz '2026-03-02' + i * interval '1 minute' as loaded_at, i * interval '1 ms' as took,
            i % 7 = 0 as crashed, i / 7.0 as load_ms, '{}'::json as context, array[i] as tags
        from generate_series(1, 1000) as i"""
    )
    warehouse.run(
        """create table shop.exposures as select md5(i::text)::uuid::text as visitor,
            date '2026-03-01' as day,
            (array['off', 'on'])[i % 2 + 1]::shop.init_arm as variant, 'os ' || i % 3 as os
        from generate_series(0, 199) as i"""
    )
    ran = conq("init", "--project-dir", tmp_path, "--events", "raw.events", "--exposures", "raw.exposures")
    found = yaml.safe_load(ran.stdout)["vars"]
    keys = {
        "source": ["raw", "exposures"],
        "unit": "visitor",
        "variant": "variant",
        "time": "day",
        "by": ["os"],
    }
    assert found["conq_exposures"] == keys
    assert [(one["unit"], one["time"], one["value"]) for one in found["conq_metrics"]] == [
        ("User ID", "loaded_at", value) for value in ("took", "crashed", "load_ms")
    ]
    assert found["conq_experiments"] == {"*": {"control": "off"}}
    assert "context, tags" in ran.stdout
