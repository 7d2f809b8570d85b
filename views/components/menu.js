const element = (name, properties) => Object.assign(document.createElement(name), properties);

export function render({ model }) {
  const root = document.documentElement;
  let number = model.heard;
  const tabs = model.options.map((value) =>
    element("button", {
      role: "tab",
      textContent: value,
      onclick: () => model.send_msg({ value, number: ++number }),
    }),
  );
  const list = element("div", { className: model.is_main ? "tabs" : "pills", role: "tablist", ariaLabel: model.label });
  list.append(...tabs);
  list.onkeydown = (event) => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (!step) return;
    tabs.at((tabs.indexOf(event.target) + step) % tabs.length).focus();
    event.stopPropagation();
  };
  function follow() {
    for (const tab of tabs) tab.ariaSelected = String(tab.textContent === model.value);
    if (model.is_main) root.dataset.tab = model.value;
  }
  model.on("value", follow);
  follow();

  if (!model.is_main) return list;
  // The page switches its own colours; the plots are inked by the server.
  const report = () => (model.dark = root.dataset.theme === "dark");
  new MutationObserver(report).observe(root, { attributeFilter: ["data-theme"] });
  report();
  return list;
}
