function render({ model }) {
  const holder = element("div");
  const rowOf = (event) => event.target.closest("[data-row]");
  const pick = (row) => row && model.send_msg({ ...row.dataset });
  holder.addEventListener("click", (event) => pick(rowOf(event)));
  holder.addEventListener("change", ({ target }) =>
    model.send_msg({ row: target.dataset.choice, action: target.value }),
  );
  holder.addEventListener("keydown", (event) => {
    if (event.target.matches("button, select, input")) return; // They handle their own keys.
    const row = rowOf(event);
    const next = { ArrowDown: row?.nextElementSibling, ArrowUp: row?.previousElementSibling };
    if (event.key === "Enter") pick(row);
    else if (next[event.key]?.dataset.row) next[event.key].focus();
    else return;
    event.preventDefault();
  });

  function draw() {
    const { id, dataset } = holder.querySelector(":focus") ?? {};
    holder.innerHTML = model.object;
    holder.querySelector(id ? `#${id}` : `[data-row="${dataset?.row}"]`)?.focus({ preventScroll: true });
  }
  const fade = () => holder.classList.toggle("stale", model.is_stale);
  model.on("object", draw);
  model.on("is_stale", fade);
  draw();
  fade();
  return holder;
}
