"""DuckDB spells ids as every other engine does."""

import duckdb
import pyarrow as pa
import pytest

from conq_sql.job.renderer import renderer_for
from tests.dialects.cases import IDS


@pytest.mark.parametrize("kind", IDS)
def test_an_id_has_one_text_and_one_native_bucket(kind):
    conq = renderer_for()
    ids, texts = IDS[kind]
    native = [conq.bucket(column, buckets=1000, hash="native") for column in ("id", "spelled")]
    samples = duckdb.connect().from_arrow(pa.table({"id": ids, "spelled": texts}))
    rows = samples.select(
        f"{conq.id_text('id')}, {conq.id_is_missing('id')}, {' = '.join(native)}"
    ).fetchall()
    assert [row[:2] for row in rows] == [(text, text is None) for text in texts]
    assert all(alike for text, _, alike in rows if text)
