export function render({ model }) {
  const button = document.createElement("button");
  button.onclick = () => model.send_msg({});
  function follow() {
    Object.assign(button, { textContent: model.label, className: model.look });
    if (model.look === "fold") button.ariaExpanded = String(model.expanded);
  }
  model.on(["label", "look", "expanded"], follow);
  follow();
  return button;
}
