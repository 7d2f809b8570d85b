const PLAY_MILLISECONDS = 1400;

function render({ model }) {
  const isLast = () => model.index >= model.count - 1;
  let timer = null;

  function setPlaying(playing) {
    clearInterval(timer);
    timer = playing ? setInterval(advance, PLAY_MILLISECONDS) : null;
    play.textContent = playing ? "Pause" : "Play";
  }
  const advance = () => (isLast() ? setPlaying(false) : model.send_msg({ action: "step" }));
  function act(action) {
    setPlaying(action === "play" && !timer);
    if (action !== "play") model.send_msg({ action });
    else if (timer) model.send_msg({ action: isLast() ? "rewind" : "step" });
  }

  const button = (action, textContent, key, className = "") =>
    element("button", { textContent, className, title: `Key: ${key}`, onclick: () => act(action) });
  const back = button("back", "◀ Back", "←");
  const step = button("step", "Step ▶", "→", "filled lesson-step");
  const play = button("play", "Play", "space");
  const place = element("span", { className: "lesson-place" });
  const bar = element("div", { className: "player", role: "toolbar", ariaLabel: "Lesson" });
  bar.append(back, step, play, button("reset", "Reset", "R"), button("seed", "New seed", "N"), place);

  // A presenter's clicker sends Page Up and Page Down.
  const keys = { ArrowRight: "step", PageDown: "step", ArrowLeft: "back", PageUp: "back" };
  Object.assign(keys, { " ": "play", r: "reset", n: "seed" });
  addEventListener("keydown", (event) => {
    const target = event.composedPath()[0];
    const action = keys[event.key.length > 1 ? event.key : event.key.toLowerCase()];
    const isTaken =
      target.matches("select, input[type=text]") ||
      (target.matches("input") && event.key.startsWith("Arrow")) ||
      (target.matches("button") && event.key === " ");
    if (!model.listening || !action || isTaken || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    act(action);
  });

  function follow() {
    if (!model.listening || !model.count) setPlaying(false);
    back.disabled = !model.index;
    step.disabled = isLast();
    back.hidden = step.hidden = play.hidden = place.hidden = model.count === 1;
    place.textContent = model.count ? `${model.index + 1} of ${model.count}` : "";
  }
  model.on(["index", "count", "listening"], follow);
  follow();
  return bar;
}
