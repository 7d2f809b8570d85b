export function render({ model }) {
  const button = document.createElement("button");
  button.onclick = () => model.send_msg({});
  function follow() {
    Object.assign(button, { textContent: model.label, className: model.look });
    button.disabled = model.disabled;
    if (model.look === "fold") button.ariaExpanded = String(model.expanded);
  }
  model.on(["label", "look", "expanded", "disabled"], follow);
  follow();
  return button;
}
