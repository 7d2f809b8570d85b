const element = (name, properties) => Object.assign(document.createElement(name), properties);

export function render({ model, el }) {
  const select = element("select", { id: "input", ariaDescription: model.help });
  let number = model.heard;
  select.onchange = () =>
    model.send_msg({ value: model.options[select.selectedIndex], number: ++number });

  function follow() {
    if (model.heard < number) return;
    select.selectedIndex = model.options.indexOf(model.value);
    select.title = model.value ?? "";
  }
  function list() {
    select.replaceChildren(...model.options.map((text) => new Option(text)));
    select.disabled = !model.options.length;
    follow();
  }
  model.on(["value", "heard"], follow);
  model.on("options", list);
  list();
  const label = element("label", { htmlFor: select.id, textContent: model.label });
  el.append(label, select, element("small", { textContent: model.help }));
}
