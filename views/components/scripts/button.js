function render({ model }) {
  const button = element("button", { onclick: () => model.send_msg({}) });
  const follow = () => Object.assign(button, { textContent: model.label, className: model.look });
  model.on(["label", "look"], follow);
  follow();
  return button;
}
