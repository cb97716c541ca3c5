"""The example notebook in a real Jupyter kernel, without ipywidgets."""

import base64
import sys
from importlib.util import find_spec

import nbclient
import nbformat
import pytest

from tests.support.dbt_project import ROOT

pytestmark = pytest.mark.slow
# A query that is slow on any machine.
SLOW_WORK = """
import time, duckdb
connection = duckdb.connect()
connection.register("events", events.head(2000))
connection.create_function("wait", lambda: time.sleep(0.4) or 0, [], "integer", side_effects=True)
slow = "select * from events where (select wait()) = 0"
conq_sql.analyze(slow, connection=connection, unit="user_id", variant="variant", value="load_ms");
"""


class Client(nbclient.NotebookClient):
    """Keeps all that a cell showed, even what it later replaced."""

    def process_message(self, msg, cell, cell_index):
        if html := msg["content"].get("data", {}).get("text/html"):
            cell.metadata.setdefault("shown", []).append(html)
        return super().process_message(msg, cell, cell_index)


def shown(cell, kind):
    return "".join(output.data.get(kind, "") for output in cell.outputs)


def test_the_example_shows_its_results_and_long_work_a_bar(tmp_path, monkeypatch):
    assert find_spec("ipywidgets") is None
    monkeypatch.setenv("JUPYTER_PATH", f"{sys.prefix}/share/jupyter")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(ROOT / "examples/notebook/quantile_effects.ipynb", 4)
    notebook.cells.append(nbformat.v4.new_code_cell(SLOW_WORK))
    Client(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()

    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [output for cell in cells for output in cell.outputs if output.output_type == "stream"] == []
    _, result, figure, table, check, slow = cells
    assert "slower at P20" in shown(result, "text/html")
    assert base64.b64decode(shown(figure, "image/png")).startswith(b"\x89PNG")
    assert "treatment_value" in shown(table, "text/html")
    assert "<table" in shown(check, "text/html")
    assert slow.metadata.shown[0].startswith("<progress")
    assert not any("<progress" in shown(cell, "text/html") for cell in cells)
