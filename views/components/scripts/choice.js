function render({ model, el }) {
  const select = element("select", { id: `input${model.id}` });
  let number = model.heard;
  select.onchange = () => model.send_msg({ value: select.value, number: ++number });

  function follow() {
    if (model.heard >= number) select.selectedIndex = model.options.indexOf(model.value);
  }
  function list() {
    const chosen = select.value;
    select.replaceChildren(...model.options.map((text) => new Option(text, text)));
    select.value = chosen;
    follow();
  }
  model.on("options", list);
  model.on(["value", "heard"], follow);
  list();
  const field = element("div", { className: "field" });
  field.append(element("label", { htmlFor: select.id, textContent: model.label }), select);
  el.append(field, element("small", { textContent: model.help }));
}
