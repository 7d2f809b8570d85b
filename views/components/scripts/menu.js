function render({ model }) {
  const root = document.documentElement;
  const areTabs = model.look === "tabs";
  const list = element("div", { className: model.look, role: areTabs ? "tablist" : "group", ariaLabel: model.label });
  let number = model.heard;

  function build() {
    const buttons = model.options.map((value, at) =>
      element("button", {
        ...(areTabs && { role: "tab", title: model.hints[at] }),
        textContent: value,
        onclick: () => model.send_msg({ value, number: ++number }),
      }),
    );
    list.replaceChildren(...buttons);
    follow();
  }

  function follow() {
    const state = areTabs ? "ariaSelected" : "ariaPressed";
    for (const button of list.children) button[state] = String(button.textContent === model.value);
  }

  list.onkeydown = (event) => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (!step) return;
    const buttons = [...list.children];
    buttons.at((buttons.indexOf(event.target) + step) % buttons.length).focus();
    event.stopPropagation();
  };
  model.on("options", build);
  model.on("value", follow);
  build();
  if (!areTabs) return list;

  const showView = () => (root.dataset.tab = model.view);
  model.on("view", showView);
  showView();
  // The page switches its own colours; the plots are inked by the server.
  const report = () => model.send_msg({ dark: root.dataset.theme === "dark" });
  new MutationObserver(report).observe(root, { attributeFilter: ["data-theme"] });
  report();
  return list;
}
