"""A real Chromium, with a stopwatch inside the page."""

from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, Page, sync_playwright

from tests.browser import chromium

# Both pages name a source "weights", and have four plots.
_STOPWATCH = """
const frame = () => new Promise(done => requestAnimationFrame(() => setTimeout(done)));
window.plots = () => [...(window.Bokeh?.index?.all_views() ?? [])].filter(view => view.frame);
const weights = () => window.Bokeh?.documents?.[0]?.get_model_by_name("weights");
window.painted = async () => {
    await Promise.all(plots().map(view => view.ready));
    await frame();
    return performance.now();
};
window.loaded = (async () => {
    const isFinished = () => plots().length >= 4 && plots().every(view => view.has_finished());
    while (!(weights()?.get_length() && isFinished())) {
        await new Promise(done => setTimeout(done, 20));
    }
    return painted();
})();
window.arm = () => {
    let pressed;
    addEventListener("keydown", event => pressed = event.timeStamp, { capture: true, once: true });
    window.lap = new Promise((done, fail) => {
        setTimeout(() => fail(new Error("The step was never answered.")), 30_000);
        // Every result changes the status line, even if it leaves the weights as they were.
        const texts = [...Bokeh.documents[0].all_models].map(({ properties }) => properties.object);
        const line = texts.find(text => text?.get_value()?.includes?.("run-status"));
        const status = () => line?.get_value();
        const [signal, before] = [(line ?? weights().properties.data).change, status()];
        const stop = () => {
            if (line && status() === before) return;
            signal.disconnect(stop);
            setTimeout(async () => done(await painted() - pressed));
        };
        signal.connect(stop);
    });
};
"""


@contextmanager
def browsing() -> Iterator[Browser]:
    """The Chromium that the tests use."""
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium.find(playwright))


@contextmanager
def visiting(browser: Browser, url: str) -> Iterator[Page]:
    """A first visit: nothing is in the browser's cache."""
    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        context.set_default_timeout(180_000)
        context.add_init_script(_STOPWATCH)
        page = context.new_page()
        page.goto(url, wait_until="commit")
        yield page


def load_seconds(page: Page) -> float:
    """From the request until four plots are painted with data."""
    return float(page.evaluate("loaded")) / 1000


def step_seconds(page: Page, key: str, pause: float = 0.4) -> float:
    """From a key on the main slider, `pause` seconds from now, until the plots are painted anew."""
    handle = page.locator(".live-slider").locator("input, [role=slider]").first
    handle.focus()
    page.wait_for_timeout(1000 * pause)
    page.evaluate("arm()")
    page.keyboard.press(key)
    return float(page.evaluate("lap")) / 1000


def drag_seconds(page: Page, n_steps: int) -> float:
    """From the end of a drag along the main slider until the plots show its last value."""
    box = page.locator(".live-slider input").bounding_box()
    assert box
    middle = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + 2, middle)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"], middle, steps=n_steps)
    last = page.locator(".live-slider input").get_attribute("aria-valuetext")
    released = page.evaluate("performance.now()")
    page.mouse.up()
    page.locator(".run-status", has_text=f"= {last} ").wait_for()
    return float(page.evaluate("painted()") - released) / 1000
