export function render({ model }) {
  const holder = document.createElement("div");
  const rowOf = (event) => event.target.closest("[data-row]");
  const pick = (row) => row && model.send_msg({ ...row.dataset });
  holder.addEventListener("click", (event) => pick(rowOf(event)));
  holder.addEventListener("keydown", (event) => {
    if (event.target.matches("button")) return; // Enter clicks it anyway.
    const row = rowOf(event);
    const next = { ArrowDown: row?.nextElementSibling, ArrowUp: row?.previousElementSibling };
    if (event.key === "Enter") pick(row);
    else if (next[event.key]?.dataset.row) next[event.key].focus();
    else return;
    event.preventDefault();
  });

  function draw() {
    const focused = holder.querySelector(":focus")?.dataset.row;
    holder.innerHTML = model.object;
    holder.querySelector(`[data-row="${focused}"]`)?.focus({ preventScroll: true });
  }
  model.on("object", draw);
  draw();
  return holder;
}
