// Lists what overlaps or is cut off on the page, once its layout is at rest.
async () => {
  const PARTS = ".bk-Figure, button, select, textarea, input[type=text], input[type=range], .upload, h1, h2, " +
    ".keys, .remark, .run-status, .verdict, .scroll, .summary > div, .lesson, .equation, .try-this, .card";
  const everything = (root) => [...root.querySelectorAll("*")].flatMap((x) => [x, ...(x.shadowRoot ? everything(x.shadowRoot) : [])]);
  const parentOf = (x) => x.parentElement ?? x.getRootNode().host;
  const ancestors = (x) => (parentOf(x) ? [parentOf(x), ...ancestors(parentOf(x))] : []);
  const name = (x) => `${x.localName}.${x.classList[0] ?? ""} "${x.textContent.slice(0, 25)}"`;
  const parts = () => everything(document).filter((x) => x.matches(PARTS) && x.checkVisibility() && x.offsetWidth && x.offsetHeight);
  const places = () => JSON.stringify(parts().map((x) => x.getBoundingClientRect()));
  for (let before; before !== (before = places()); ) await new Promise((done) => setTimeout(done, 150));

  const faults = [];
  const seen = parts().map((part) => {
    let { left, right, top, bottom } = part.getBoundingClientRect();
    const above = ancestors(part);
    const style = getComputedStyle(part);
    const isText = !part.matches(".bk-Figure, select, input, textarea, .scroll");
    if (isText && style.display !== "inline" && part.scrollWidth > part.clientWidth + 2) faults.push(`too wide: ${name(part)}`);
    if (isText && style.overflowY === "hidden" && part.scrollHeight > part.clientHeight + 2) faults.push(`too tall: ${name(part)}`);
    let isScrolled = false;
    for (const outer of [...above.filter((x) => x.matches(".plot-card") || getComputedStyle(x).overflow !== "visible"), document.body]) {
      const box = outer.getBoundingClientRect();
      isScrolled ||= getComputedStyle(outer).overflowY === "auto";
      const sticksOut = right > box.right + 2 || left < box.left - 2 || (!isScrolled && bottom > box.bottom + 2);
      if (sticksOut) faults.push(`cut off: ${name(part)}`);
      [left, right] = [Math.max(left, box.left), Math.min(right, box.right)];
      [top, bottom] = [Math.max(top, box.top), Math.min(bottom, box.bottom)];
    }
    const floats = above.some((x) => getComputedStyle(x).position === "sticky");
    return { part, above, floats, left, right, top, bottom };
  });
  seen.forEach((a, at) => {
    for (const b of seen.slice(at + 1)) {
      const overlap = Math.min(Math.min(a.right, b.right) - Math.max(a.left, b.left), Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top));
      if (overlap > 3 && a.floats === b.floats && !b.above.includes(a.part)) faults.push(`${name(a.part)} overlaps ${name(b.part)}`);
    }
  });
  return [...new Set(faults)];
}
