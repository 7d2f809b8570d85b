const element = (name, properties) => Object.assign(document.createElement(name), properties);

export function render({ model, el }) {
  const input = element("input", { type: "range", role: "slider", min: 0, step: 1 });
  Object.assign(input, { ariaLabel: model.label, ariaDescription: model.help });
  const shown = element("strong");
  let [number, isHeld, isWaiting] = [model.heard, false, false];

  function describe() {
    shown.textContent = input.ariaValueText = model.options[input.value] ?? "";
    input.ariaValueNow = input.value;
  }
  function send(held) {
    isWaiting = false;
    number = Math.max(number, model.heard) + 1;
    model.send_msg({ value: model.options[input.value], number, is_held: held });
  }
  // One change is on its way at a time, so that a drag can leave no backlog.
  input.oninput = () => {
    describe();
    if (isHeld) model.heard < number ? (isWaiting = true) : send(true);
  };
  input.onchange = () => isHeld || send(false);
  input.onpointerdown = () => (isHeld = true);
  input.onpointerup = input.onpointercancel = () => {
    isHeld = false;
    send(false);
  };

  function follow() {
    if (model.heard < number) return;
    if (isWaiting) send(true);
    if (isHeld) return;
    input.max = input.ariaValueMax = model.options.length - 1;
    input.value = model.options.indexOf(model.value);
    describe();
  }
  model.on(["value", "heard", "options"], follow);
  follow();
  const title = element("div", { className: "title", textContent: `${model.label}: ` });
  const track = element("div", { className: model.track_class });
  const strip = element("div", { className: "bands" });
  const list = element("div", { className: "band-list" });
  const remark = element("small", { className: "bands-remark" });
  function drawBands() {
    const place = (option) => model.options.indexOf(option);
    const share = (at) => 100 * Math.min(Math.max(at / (model.options.length - 1), 0), 1);
    const bands = model.bands.filter(({ ends }) => ends.every((end) => place(end) >= 0));
    const parts = bands.map(({ ends, middle, genes, match, is_listed }, at) => {
      const [first, last] = ends.map(place);
      const isCurrent = first <= place(model.value) && place(model.value) <= last;
      const title = [`${[...new Set(ends)].join(" to ")}: ${genes}`, match].filter(Boolean).join(", ");
      const onclick = () => {
        input.value = place(middle);
        describe();
        send(false);
      };
      const shared = { title, onclick, ariaCurrent: String(isCurrent) };
      const [left, right] = [share(first - 0.5), share(last + 0.5)];
      const style = `left: ${left}%; width: calc(${right - left}% - 2px)`;
      const letter = String.fromCharCode(65 + (at % 26));
      const row = element("button", shared);
      row.append(
        element("b", { textContent: letter }),
        element("span", { textContent: genes }),
        element("em", { textContent: match }),
      );
      const textContent = right - left > 4 ? letter : "";
      return [element("i", { ...shared, style, textContent }), is_listed && bands.length > 1 && row];
    });
    strip.replaceChildren(...parts.map(([piece]) => piece));
    list.replaceChildren(...parts.map(([, row]) => row).filter(Boolean));
    remark.textContent = model.remark;
    strip.hidden = remark.hidden = !model.remark;
  }
  model.on(["bands", "remark", "options", "value"], drawBands);
  drawBands();
  title.append(shown);
  track.append(input);
  el.append(title, track, strip, element("small", { textContent: model.help }), remark, list);
}
