"""The page as a user handles it."""

import re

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

    def open(self, query=""):
        self.page.goto(f"{self.address}/app?{query}")
        self.shows("cluster")
        expect(self.page.locator("#loading")).to_be_hidden()
        return self

    def shows(self, text):
        expect(self.status).to_contain_text(text)

    def says(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible()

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
            self.page.get_by_role("button", name=button, exact=True).click()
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
            self.page.locator("nav").get_by_role("button", name=label_of(view)).click()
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

    def drawn(self, name):
        """The columns of a Bokeh data source in the browser."""
        return self.page.evaluate(READ_SOURCE, name)

    def wait_until_drawn(self, name, condition):
        for _ in range(PATIENCE_MILLISECONDS // 100):
            if condition(data := self.drawn(name)):
                return data
            self.page.wait_for_timeout(100)
        raise AssertionError(f"{name} never met the condition: {data}")
