const element = (name, properties) => Object.assign(document.createElement(name), properties);

// Well under the 20 MB that the server allows in one message.
const PIECE_BYTES = 4 * 2 ** 20;

export function render({ model }) {
  const input = element("input", { type: "file", multiple: true });
  const text = element("span", { textContent: model.label });
  const button = element("label", { className: "upload" });
  button.append(input, text, element("small", { textContent: model.hint }));

  // The server answers every message, so only one piece is ever on its way.
  let answered = () => {};
  model.on("msg:custom", (answer) => answered(answer.go_on));
  const send = (message) =>
    new Promise((resolve) => {
      answered = resolve;
      model.send_msg(message);
    });

  async function sendAll(files) {
    const total = files.reduce((sum, file) => sum + file.size, 0);
    const isSession = files.every((file) => file.name.endsWith(".subclust"));
    if (total > (isSession ? model.session_limit : model.limit)) return send({ kind: "too large" });
    await send({ kind: "begin" });
    let sent = 0;
    for (const file of files) {
      await send({ kind: "file", name: file.name });
      for (let start = 0; start < file.size; start += PIECE_BYTES) {
        const data = await file.slice(start, start + PIECE_BYTES).arrayBuffer();
        if (!(await send({ kind: "piece", data }))) return;
        sent += data.byteLength;
        const percent = `${Math.round((100 * sent) / total)}%`;
        text.textContent = `Uploading: ${percent}`;
        button.style.setProperty("--sent", percent);
      }
    }
    await send({ kind: "end" });
  }

  // Files that are dropped during an upload wait for their turn.
  let underWay = Promise.resolve();
  const upload = (files) => (underWay = underWay.then(() => uploadNow(files)));

  async function uploadNow(files) {
    if (!files.length) return;
    input.disabled = true;
    try {
      await sendAll(files);
      text.textContent = model.label;
    } catch {
      text.textContent = "Could not read that. Choose files, not a folder";
    }
    input.disabled = false;
    input.value = "";
    button.style.removeProperty("--sent");
  }

  input.addEventListener("change", () => upload([...input.files]));
  const zone = model.takes_any_drop ? window : button;
  const mark = (isOver) => document.documentElement.toggleAttribute("data-dropping", isOver);
  const hasFiles = (event) => event.dataTransfer?.types.includes("Files");
  zone.addEventListener("dragover", (event) => {
    if (!hasFiles(event) || event.defaultPrevented) return;
    event.preventDefault();
    mark(model.takes_any_drop);
  });
  zone.addEventListener("dragleave", (event) => event.relatedTarget || mark(false));
  zone.addEventListener("drop", (event) => {
    mark(false);
    if (!hasFiles(event) || event.defaultPrevented) return;
    event.preventDefault();
    upload([...event.dataTransfer.files]);
  });
  return button;
}
