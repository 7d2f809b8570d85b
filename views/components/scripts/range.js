function render({ model, el }) {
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
    model.send_msg({ value: model.options[input.value], number: ++number, more: [held] });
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
  const band = element("div", { className: "changes" });
  const remark = element("small", { className: "changes-remark" });
  function drawMarks() {
    const share = (option) => (100 * model.options.indexOf(option)) / (model.options.length - 1);
    const bars = model.marks.filter(({ ends }) => ends.every((end) => model.options.includes(end)));
    band.replaceChildren(
      ...bars.map(({ ends, height, title }) => {
        const [left, right] = ends.map(share);
        const style = `left: ${left}%; width: calc(${right - left}% - 1px); height: ${20 + 80 * height}%`;
        return element("i", { title, style });
      }),
    );
    remark.textContent = model.remark;
    band.hidden = remark.hidden = !model.remark;
  }
  model.on(["marks", "remark", "options"], drawMarks);
  drawMarks();
  title.append(shown);
  track.append(input);
  el.append(title, track, band, remark, element("small", { textContent: model.help }));
}
