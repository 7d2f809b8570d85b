const element = (name, properties) => Object.assign(document.createElement(name), properties);

export function render({ model }) {
  let number = model.heard;
  const tabs = model.options.map((value) =>
    element("button", {
      role: "tab",
      textContent: value,
      onclick: () => model.send_msg({ value, number: ++number }),
    }),
  );
  const list = element("div", { className: "tabs", role: "tablist", ariaLabel: model.label });
  list.append(...tabs);
  list.onkeydown = (event) => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (!step) return;
    tabs.at((tabs.indexOf(event.target) + step) % tabs.length).focus();
    event.stopPropagation();
  };
  function follow() {
    for (const tab of tabs) tab.ariaSelected = String(tab.textContent === model.value);
  }
  model.on("value", follow);
  follow();

  // The page switches its own colours; the plots are inked by the server.
  const root = document.documentElement;
  const report = () => (model.dark = root.dataset.theme === "dark");
  new MutationObserver(report).observe(root, { attributeFilter: ["data-theme"] });
  report();
  return list;
}
