const element = (name, properties) => Object.assign(document.createElement(name), properties);

export function render({ model, el }) {
  const input =
    model.kind === "area"
      ? element("textarea", { rows: 5, wrap: "off" })
      : element("input", { type: model.kind, min: 0 });
  const offers = element("datalist", { id: "offers" });
  Object.assign(input, { id: "input", ariaDescription: model.help });
  if (model.kind === "text") input.setAttribute("list", offers.id);
  let number = model.heard;
  input.onchange = () => {
    // The server hangs up on a much longer message.
    const isTooLong = input.value.length > 5_000_000;
    input.setCustomValidity(isTooLong ? "This is too much to paste. Open it as a file." : "");
    if (isTooLong) input.reportValidity();
    model.send_msg({ value: isTooLong ? "" : input.value, number: ++number });
  };

  function follow() {
    if (model.heard === number) input.value = model.value ?? "";
  }
  const list = () => offers.replaceChildren(...model.options.map((text) => new Option(text)));
  model.on(["value", "heard"], follow);
  model.on("options", list);
  follow();
  list();
  const label = element("label", { htmlFor: input.id, textContent: model.label });
  el.append(label, input, offers, element("small", { textContent: model.help }));
}
