"""A plot in a real kernel's output, shown with no server behind it."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
import panel
import pytest
from bokeh.resources import INLINE
from nbclient import NotebookClient
from playwright.sync_api import expect

PANEL_JS = (Path(panel.__file__).parent / "dist" / "panel.min.js").read_text(encoding="utf-8")
CELL = """
from subclust_core import analyse, load_sample
from subclust_views import plot
plot.clusters(analyse(load_sample("golub")))
"""


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_a_plot_shows_inline_after_its_kernel_has_gone(browser):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL)])
    with ThreadPoolExecutor(1) as pool:  # Playwright holds this thread's event loop.
        pool.submit(NotebookClient(notebook, timeout=300).execute).result()
    outputs = [each.data for each in notebook.cells[0].outputs if "data" in each]
    assert any("application/vnd.holoviews_load.v0+json" in data for data in outputs)

    with browser.new_context() as context:
        page = context.new_page()
        # In a notebook, the output above loads these scripts.
        page.set_content(
            f"{INLINE.render_js()}<script>{PANEL_JS}</script>{outputs[-1]['text/html']}"
        )
        expect(page.locator(".bk-Figure")).to_be_visible()
        lengths = "[...Bokeh.documents[0].all_models].map(model => model.data?.cluster?.length)"
        assert 38 in page.evaluate(lengths)
