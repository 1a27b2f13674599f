"""The manual's example, as a notebook."""

import os
import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

PAGE = Path(__file__).parents[3] / "docs" / "python.md"


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_example_runs_in_a_notebook(temporary, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(temporary))
    blocks = re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL)
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(block.strip()) for block in blocks])
    NotebookClient(notebook, timeout=300, kernel_name="python3").execute()
    # To look at it, name a file for the executed notebook.
    if "SKLAR_NOTEBOOK" in os.environ:
        nbformat.write(notebook, os.environ["SKLAR_NOTEBOOK"])

    assert not [output.text for cell in notebook.cells for output in cell.outputs if output.output_type == "stream"]
    fit, comparison, _, _, forecast, report, own = (cell.outputs[-1].data.get("text/html") for cell in notebook.cells)
    assert all("<table" in shown for shown in (fit, comparison, forecast, own))
    assert "data:image/svg+xml" in fit and "data:image/svg+xml" in forecast and "&lt;svg" in report
    assert "The data support zero-garch-t-" in comparison and "The log evidence is" in own
    # The progress bar has come and gone.
    assert notebook.cells[1].outputs[0].data["text/html"] == ""
    assert not os.listdir()
