"""The page as a user handles it."""

import io
import re

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from subclust_views.tabs.tab_bar import TAB_OF, label_of

# Ends a test that hangs. It says nothing of speed: the server may be compiling on a busy machine.
PATIENCE_MILLISECONDS = 90_000
expect.set_options(timeout=PATIENCE_MILLISECONDS)

READ_SOURCE = """async name => {
    // Not `get_model_by_name`, which for a while also finds the sources of replaced plots.
    const models = () => Bokeh.documents[0].roots().flatMap(root => [...root.references()]);
    const source = () => models().find(model => model.name === name && model.data);
    for (let tries = 0; tries < 900 && !source(); tries++) {
        await new Promise(done => setTimeout(done, 100));
    }
    const data = source().data;
    const plain = x => typeof x === "object" && x !== null ? Array.from(x, plain) : x;
    return Object.fromEntries(Object.entries(data).map(([key, column]) => [key, plain(column)]));
}"""

TO_PIXELS = """async ([name, x, y]) => {
    const draws = view => view.model.renderers?.some(each => each.data_source?.name === name);
    const place = () => {
        const plot = [...Bokeh.index.all_views()].find(view => view.frame && draws(view));
        const box = plot?.canvas_view.el.getBoundingClientRect(), frame = plot?.frame;
        return plot && [box.left + frame.x_scale.compute(x), box.top + frame.y_scale.compute(y)];
    };
    for (let tries = 0; tries < 60; tries++) {
        const before = place();
        await new Promise(done => setTimeout(done, 500));
        if (before && String(before) === String(place())) return before;
    }
    throw Error(`the plot of ${name} never came to rest`);
}"""

# Where each plot that has data and is wholly in view draws its marks, once all are at rest.
FRAMES = """async () => {
    const sources = view => view.model.renderers.map(each => each.data_source);
    const frames = () => [...Bokeh.index.all_views()]
        .filter(view => view.frame && view.el.checkVisibility())
        .filter(view => sources(view).some(source => source?.get_length() > 0))
        .map(view => {
            const { left: x, top: y } = view.canvas_view.el.getBoundingClientRect();
            const { left, top, right, bottom } = view.frame.bbox;
            const box = [x + left + 3, y + top + 3, x + right - 3, y + bottom - 3].map(Math.round);
            return [sources(view).map(source => source?.name).join(), box];
        })
        .filter(([, [left, top, right, bottom]]) =>
            right > left + 20 && bottom > top + 20 && top > 0 && bottom < innerHeight);
    for (let before; before !== (before = String(frames())); ) {
        await new Promise(done => setTimeout(done, 400));
    }
    return frames();
}"""
PAPER = (0xFFFFFF, 0x16181A)


class Dashboard:
    def __init__(self, page, address):
        self.page, self.address, self.problems = page, address, []
        page.set_default_timeout(PATIENCE_MILLISECONDS)
        page.on("console", lambda m: m.type == "error" and self.problems.append(m.text))
        page.on("pageerror", lambda error: self.problems.append(error.stack))
        page.on("dialog", lambda dialog: self.problems.append(f"a script ran: {dialog.message}"))
        page.on("request", self._check_request)
        self.status = page.locator(".run-status")
        self.remark = page.locator(".remark")
        self.selection = page.locator(".selection-bar b")
        self.error = page.locator(".run-error [role=alert]")

    def _check_request(self, request):
        if not request.url.startswith((self.address, "data:", "blob:")):
            self.problems.append(f"outside request: {request.url}")

    def open(self, query="sample=golub"):
        self.page.goto(f"{self.address}/app?{query}")
        self.shows("cluster")
        expect(self.page.locator("#loading")).to_be_hidden()
        return self

    def shows(self, text):
        expect(self.status).to_contain_text(text)

    def says(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible()

    def explains(self, text):
        """Wait for a plot's caption, which is behind its help mark."""
        expect(self.page.locator(".caption", has_text=text).first).to_be_attached()

    def choose(self, label, option):
        select = self.page.get_by_role("combobox", name=label, exact=True).first
        wanted = select.locator("option", has_text=re.compile(f"^{re.escape(option)}")).first
        select.select_option(label=wanted.text_content())

    def lasso(self, left, right):
        """Drag round the map's points between two shares of its width."""
        figures = self.page.locator(".bk-Figure:visible")
        expect(figures).to_have_count(4)
        figures.first.hover()
        box = figures.first.bounding_box()
        x = [box["x"] + 75 + share * (box["width"] - 85) for share in (left, right)]
        top, bottom = box["y"] + 40, box["y"] + box["height"] - 60
        self.page.mouse.move(x[0], top)
        self.page.mouse.down()
        for corner in ((x[1], top), (x[1], bottom), (x[0], bottom)):
            self.page.mouse.move(*corner, steps=4)
        self.page.mouse.up()

    def pixels(self, source, x, y):
        """Where data coordinates lie in the plot that draws `source`, once it is at rest."""
        return self.page.evaluate(TO_PIXELS, [source, x, y])

    def tap(self, source, x, y):
        self.page.mouse.click(*self.pixels(source, x, y))

    def search(self, text, option=None, label="Find genes"):
        box = self.page.get_by_role("combobox", name=label, exact=True)
        box.fill(text)
        self.page.get_by_role("option", name=option).first.click() if option else box.press("Enter")

    def download(self, button, folder):
        with self.page.expect_download() as waiting:
            self.page.get_by_role("button", name=button, exact=True).first.click()
        waiting.value.save_as(path := folder / waiting.value.suggested_filename)
        return path

    def click(self, name):
        self.page.get_by_role("button", name=name).first.click()

    def tab(self, view):
        """Open a view, through the tab that holds it."""
        tab = self.page.get_by_role("tab", name=TAB_OF[view], exact=True)
        tab.click()
        expect(tab).to_have_attribute("aria-selected", "true")
        if list(TAB_OF.values()).count(TAB_OF[view]) > 1:
            self.page.locator("nav .views").get_by_role("button", name=label_of(view)).click()
        expect(self.page.locator("html")).to_have_attribute("data-tab", view)

    def press(self, slider, key):
        self.page.locator(f".{slider} input").press(key)

    def hold_at(self, slider, share):
        """Take the handle to `share` of the track, and keep holding it."""
        track = self.page.locator(f".{slider} input").bounding_box()
        y = track["y"] + track["height"] / 2
        self.page.mouse.move(track["x"] + 8 + share * (track["width"] - 16), y)
        self.page.mouse.down()

    def upload(self, *paths):
        self.page.locator("input[type=file]").first.set_input_files(paths)

    def blank_plots(self):
        """The data sources of the plots in view that have next to no ink in their frames."""
        frames = self.page.evaluate(FRAMES)
        screen = np.array(Image.open(io.BytesIO(self.page.screenshot())).convert("RGB"), dtype=int)
        blank = []
        for name, (left, top, right, bottom) in frames:
            inside = screen[top:bottom, left:right].reshape(-1, 3)
            colors, counts = np.unique(inside @ [65536, 256, 1], return_counts=True)
            if len(inside) - counts.max() < 60 and colors[counts.argmax()] in PAPER:
                blank.append(name)
        self.n_plots_seen = len(frames)
        return blank

    def drawn(self, name):
        """The columns of a Bokeh data source in the browser, with packed colours as #RRGGBB."""
        data = self.page.evaluate(READ_SOURCE, name)
        if "color" in data:
            data["color"] = [f"#{x >> 8:06X}" if isinstance(x, int) else x for x in data["color"]]
        return data

    def wait_until_drawn(self, name, condition):
        for _ in range(PATIENCE_MILLISECONDS // 100):
            if condition(data := self.drawn(name)):
                return data
            self.page.wait_for_timeout(100)
        raise AssertionError(f"{name} never met the condition: {data}")
