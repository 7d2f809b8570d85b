function render({ model, el }) {
  const select = element("select", { id: `input${model.id}`, ariaDescription: model.help });
  const chips = element("div", { className: "chips" });
  let number = model.heard;
  const send = (value) => model.send_msg({ value, number: ++number });
  select.onchange = () => send([...model.value, select.value]);

  function follow() {
    const chosen = model.value ?? [];
    const others = model.options.filter((text) => !chosen.includes(text));
    select.replaceChildren(new Option("Add…"), ...others.map((text) => new Option(text, text)));
    select.hidden = !others.length;
    const chip = (text) =>
      element("button", {
        textContent: `${text} ×`,
        ariaLabel: `Remove ${text}`,
        onclick: () => send(chosen.filter((each) => each !== text)),
      });
    chips.replaceChildren(...chosen.map(chip));
  }
  model.on(["value", "options"], follow);
  follow();
  const label = element("label", { htmlFor: select.id, textContent: model.label });
  el.append(label, select, chips, element("small", { textContent: model.help }));
}
