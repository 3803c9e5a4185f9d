import base64
import re

import nbformat
from helpers import decode, exhaustive
from nbclient import NotebookClient

CELLS = [
    "import dynplot as dp\nrec = dp.Recording({'IBI': dp.simulate(beats=1500)['IBI']}, name='<b>mine')\nrec",
    "dp.measure(rec, window=100)",
    "class Own(dp.Panel):\n    def marks(self, window):\n        yield dp.Points(*window.pairs())\n"
    "scene = dp.Scene(rec, Own(), timeline=dp.Sliding(100, step=1), size=(320, 180))\nscene",
    "scene.save('a.mp4', workers=2);",
]


@exhaustive
def test_a_notebook_with_a_real_kernel(tmp_path):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in CELLS])
    NotebookClient(notebook, timeout=200, resources={"metadata": {"path": str(tmp_path)}}).execute()
    recording, table, preview = (cell.outputs[-1]["data"]["text/html"] for cell in notebook.cells[:3])
    assert (
        "&lt;b&gt;mine" in recording and "1500 beats" in recording and "<th>sd1</th>" in table and "1401 rows" in table
    )
    (tmp_path / "preview.mp4").write_bytes(base64.b64decode(re.search('base64,([^"]+)', preview)[1]))
    assert f"{len(decode(tmp_path / 'preview.mp4'))} of its 1401 frames, from first to last" in preview
    assert "1401/1401 frames" in "".join(output["text"] for output in notebook.cells[3].outputs)
    assert len(decode(tmp_path / "a.mp4")) == 1401
