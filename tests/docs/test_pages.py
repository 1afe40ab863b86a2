"""The samples page, the map of the papers and the notebook agree with the code."""

import re
import runpy
from importlib import import_module
from operator import attrgetter

import nbformat
from nbclient import NotebookClient
from needs import ROOT

DOCS = ROOT / "docs"


def test_the_samples_page_has_each_clip_that_make_renders_and_its_text():
    script = runpy.run_path(DOCS / "samples/render.py")
    texts = {name: text for name, text, _ in [*script["engines_alone"](), *script["our_clips"]()]}
    page = (DOCS / "samples.md").read_text(encoding="utf-8")
    clips = list((DOCS / "samples").glob("*.mp3"))
    assert set(re.findall(r"\(samples/(.+?)\.mp3\)", page)) == {clip.stem for clip in clips} == set(texts)
    assert [text for text in texts.values() if text not in page] == []
    assert sum(clip.stat().st_size for clip in clips) < 3_000_000


def test_the_map_of_the_papers_names_real_modules_and_functions():
    papers = (DOCS / "papers.md").read_text(encoding="utf-8").split("\n## ")[1:]
    assert len(papers) == 5
    for paper in papers:
        rows = re.findall(r"(?m)^\|.*", paper)[2:]
        assert rows
        for row in rows:
            label, path, name = re.search(r"\[(\S+)\.py\]\(\.\./(\S+)\.py\) \| `(\S+)` \|$", row).groups()
            assert path == f"ttsprosody/{label}"
            attrgetter(name)(import_module(path.replace("/", ".")))


def test_the_notebook_runs_and_shows_plots_and_players(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(ROOT / "examples/selectors.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in data for data in shown) == 3
    assert sum("<audio" in data.get("text/html", "") for data in shown) == 4
