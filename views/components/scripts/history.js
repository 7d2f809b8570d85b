function render({ model }) {
  const button = (action, textContent, ariaLabel, keys) =>
    element("button", { textContent, ariaLabel, title: `${ariaLabel} (${keys})`, onclick: () => model.send_msg({ action }) });
  const undo = button("undo", "↶", "Undo", "Ctrl+Z");
  const redo = button("redo", "↷", "Redo", "Ctrl+Shift+Z");

  addEventListener("keydown", (event) => {
    const key = event.key?.toLowerCase();
    const field = event.composedPath()[0];
    const isTyping = field.matches("textarea, input[type=text]") && field.value;
    const isLesson = document.documentElement.dataset.tab === "Learn";
    if (!(event.ctrlKey || event.metaKey) || event.altKey || !["z", "y"].includes(key) || isTyping || isLesson) return;
    event.preventDefault();
    model.send_msg({ action: key === "y" || event.shiftKey ? "redo" : "undo" });
  });

  const follow = () => ([undo.disabled, redo.disabled] = [!model.can_undo, !model.can_redo]);
  model.on(["can_undo", "can_redo"], follow);
  follow();
  const bar = element("div", { className: "history" });
  bar.append(undo, redo);
  return bar;
}
