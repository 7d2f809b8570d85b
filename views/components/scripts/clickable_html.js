export function render({ model, el }) {
  const rowOf = (event) => event.target.closest("[data-row]");
  const pick = (row) => row && model.send_msg({ ...row.dataset });
  el.onclick = (event) => pick(rowOf(event));
  el.onchange = ({ target }) => model.send_msg({ row: target.dataset.choice, action: target.value });
  el.onkeydown = (event) => {
    const row = rowOf(event);
    const [before, after] = [row?.previousElementSibling, row?.nextElementSibling];
    const next = { ArrowUp: before, ArrowLeft: before, ArrowDown: after, ArrowRight: after }[event.key];
    if (event.key === "Enter" && !event.target.matches("button")) pick(row);
    else if (next?.dataset.row) next.focus();
    else return;
    event.preventDefault();
  };

  function draw() {
    const focused = el.getRootNode().activeElement;
    el.innerHTML = model.object;
    const sameAgain = focused?.id ? `#${focused.id}` : `[data-row="${focused?.dataset.row}"]`;
    el.querySelector(sameAgain)?.focus({ preventScroll: true });
  }
  model.on("object", draw);
  draw();
}
