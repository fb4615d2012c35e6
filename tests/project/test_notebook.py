"""The notebook in examples/, and what a notebook shows, in a real kernel."""

import json
import sys

import pytest

from tests.support import ROOT, need_module

TOUR = ROOT / "examples" / "tour.ipynb"
# Further cells, each with the number of pictures that it must show.
WAYS_TO_PLOT = {
    "truth.plot();": 1,
    "figure = truth.plot()": 1,
    "figure": 1,
    "truth.plot()\nplt.show()": 1,
    "display(truth.plot())": 1,
    "for _ in range(2):\n    truth.plot()": 2,
    "plt.get_fignums()": 0,
}


@pytest.fixture(scope="module")
def shown(tmp_path_factory):
    """The kinds of all that each cell shows, by the cell's last line, or for a further one by its text."""
    nbformat, nbclient, *_ = map(need_module, ("nbformat", "nbclient", "ipykernel", "matplotlib"))
    notebook, folder = nbformat.read(TOUR, 4), tmp_path_factory.mktemp("notebook")
    notebook.cells += map(nbformat.v4.new_code_cell, WAYS_TO_PLOT)
    # The kernel is this Python, whatever kernels and settings the user has.
    spec = folder / "kernels" / "tested" / "kernel.json"
    spec.parent.mkdir(parents=True)
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec.write_text(json.dumps({"argv": command, "display_name": "tested", "language": "python"}))
    with pytest.MonkeyPatch.context() as patch:
        for name in ("JUPYTER_PATH", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
            patch.setenv(name, str(folder))
        patch.delenv("MPLBACKEND", raising=False)
        nbclient.execute(notebook, cwd=folder, kernel_name="tested", timeout=300)
    return {
        cell.source if cell.source in WAYS_TO_PLOT else cell.source.splitlines()[-1]: [
            output.get("name") or max(output.data, key=lambda kind: kind != "text/plain")
            for output in cell.outputs
            # On its first use, Matplotlib may say that it is building a font cache.
            if "font cache" not in output.get("text", "")
        ]
        for cell in notebook.cells
        if cell.cell_type == "code"
    }


def test_the_notebook_is_stored_without_outputs():
    cells = json.loads(TOUR.read_text("utf-8"))["cells"]
    assert cells and not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)


def test_it_shows_equations_tables_and_each_picture_once_and_no_warning(shown):
    assert shown["plant"] == shown['narmaxc.derive(plant, "gaussian")'] == ["text/latex"]
    assert shown["fit"] == shown["validation"] == shown["comparison"] == ["text/html"]
    pictures = [kinds for line, kinds in shown.items() if ".plot(" in line and line not in WAYS_TO_PLOT]
    assert pictures == [["image/png"]] * 5
    assert not any("stderr" in kinds for kinds in shown.values())


def test_a_picture_shows_once_however_it_is_asked_for(shown):
    assert {text: shown[text].count("image/png") for text in WAYS_TO_PLOT} == WAYS_TO_PLOT
