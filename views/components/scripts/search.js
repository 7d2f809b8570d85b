const element = (name, properties) => Object.assign(document.createElement(name), properties);

export function render({ model, el }) {
  const input = element("input", { type: "text", role: "combobox", ariaLabel: model.label });
  // A popover lies over the whole page, so no card or bar can clip it.
  const list = element("ul", { id: "offers", role: "listbox", popover: "manual", ariaLabel: "Matches" });
  input.setAttribute("aria-controls", list.id);
  let offers = [];
  let active = -1;

  function close() {
    [offers, active, input.ariaExpanded] = [[], -1, "false"];
    list.togglePopover(false);
  }

  function send(message) {
    model.send_msg(message);
    input.value = "";
    close();
  }

  function draw() {
    const items = offers.map(([kind, place, textContent], at) =>
      element("li", {
        id: `${list.id}-${at}`,
        role: "option",
        textContent,
        ariaSelected: String(at === active),
        onclick: () => send({ kind, at: place }),
      }),
    );
    const none = element("li", { textContent: "No match. Enter searches for a list." });
    list.replaceChildren(...(items.length ? items : [none]));
    list.togglePopover(true);
    const box = input.getBoundingClientRect();
    const fitsBelow = box.bottom + list.offsetHeight + 2 <= innerHeight;
    list.style.top = `${fitsBelow ? box.bottom + 2 : Math.max(0, box.top - list.offsetHeight - 2)}px`;
    list.style.left = `${Math.max(0, Math.min(box.left, innerWidth - list.offsetWidth - 8))}px`;
    input.ariaExpanded = "true";
    input.setAttribute("aria-activedescendant", active < 0 ? "" : `${list.id}-${active}`);
  }

  model.on("msg:custom", (answer) => {
    if (answer.typed !== input.value) return; // The user has typed on.
    [offers, active] = [answer.offers, -1];
    draw();
  });
  input.oninput = () => (input.value.trim() ? model.send_msg({ typed: input.value }) : close());
  input.onblur = close;
  list.onmousedown = (event) => event.preventDefault(); // Or the list closes before the click.
  input.onpaste = (event) => {
    const text = event.clipboardData.getData("text").trim();
    if (!/[\n\r\t]/.test(text)) return; // A one-line field would run a column's names together.
    event.preventDefault();
    send({ text });
  };
  input.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && offers.length) {
      active = Math.max(0, Math.min(offers.length - 1, active + step));
      draw();
      event.preventDefault();
    } else if (event.key === "Enter" && input.value.trim()) {
      send(active < 0 ? { text: input.value } : { kind: offers[active][0], at: offers[active][1] });
    } else if (event.key === "Escape") close();
  };

  const follow = () => (input.placeholder = model.placeholder);
  model.on("placeholder", follow);
  follow();
  input.ariaExpanded = "false";
  el.append(input, list);
}
