const tool = (textContent, label) => element("button", { textContent, title: label, ariaLabel: label });

function cardAround(node) {
  while (node && !node.matches?.(".plot-card")) node = node.parentNode ?? node.host;
  return node;
}

function render({ model, el }) {
  const [help, save] = [tool("?", "What this plot shows"), tool("⤓", "Save this plot as SVG")];
  const enlarge = tool("⤢", "Enlarge this plot");
  enlarge.className = "enlarge";
  const caption = element("div", { className: "caption", popover: "auto" });
  help.popoverTargetElement = caption;
  caption.onbeforetoggle = () => {
    const { right, bottom } = help.getBoundingClientRect();
    const left = Math.max(8, Math.min(right - 300, innerWidth - 368));
    const isLow = bottom > innerHeight - 160;
    caption.style.inset = `${isLow ? "auto" : `${bottom + 4}px`} auto ${isLow ? "8px" : "auto"} ${left}px`;
  };
  save.onclick = () => model.send_msg({});

  // An attribute, because Bokeh rewrites the classes. layout.css does the rest.
  function setEnlarged(isOn) {
    if (cardAround(el)?.hasAttribute("data-enlarged") !== !isOn) return;
    cardAround(el).toggleAttribute("data-enlarged", isOn);
    // Bokeh lays its plots out again only when a whole root changes size.
    requestAnimationFrame(() => Bokeh.index.roots.forEach((root) => root.compute_layout?.()));
    enlarge.textContent = isOn ? "×" : "⤢";
    enlarge.title = enlarge.ariaLabel = isOn ? "Back to all the plots" : "Enlarge this plot";
  }
  enlarge.onclick = () => setEnlarged(!cardAround(el).hasAttribute("data-enlarged"));
  const onKey = ({ key }) => key === "Escape" && !caption.matches(":popover-open") && setEnlarged(false);
  addEventListener("keydown", onKey);

  function follow() {
    caption.textContent = model.caption;
    [help.hidden, save.hidden] = [!model.caption, !model.can_save];
  }
  model.on(["caption", "can_save"], follow);
  follow();
  const tools = element("div", { className: "card-tools" });
  tools.append(help, save, enlarge, caption);
  return tools;
}
