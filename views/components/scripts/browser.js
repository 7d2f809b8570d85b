const element = (name, properties) => Object.assign(document.createElement(name), properties);
const sleep = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));
const visibleViews = (isWanted) => [...Bokeh.index.all_views()].filter(({ model, el }) => isWanted(model) && el.checkVisibility());
const root = document.documentElement;

function save({ name, content }) {
  const href = URL.createObjectURL(new Blob([content.buffer ?? content]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function setQuery(query) {
  const theme = new URLSearchParams(location.search).get("theme");
  const parts = [query, theme && `theme=${encodeURIComponent(theme)}`].filter(Boolean);
  history.replaceState(null, "", location.pathname + (parts.length ? `?${parts.join("&")}` : ""));
}

// Only this tab can read its ticket, and only this browser its secret. No link holds either.
const TAB = `subclust ${location.pathname}`;
function remember(ticket) {
  try {
    if (ticket) sessionStorage[TAB] = JSON.stringify({ ticket, search: location.search });
  } catch {}
}

// The server keeps the secret in a cookie too, and gives it back if the browser has cleared it here.
const SECRET = "subclust secret";
async function secret() {
  const stored = localStorage[SECRET] ?? "";
  const fresh = crypto.getRandomValues(new Uint32Array(8)).join("-");
  const headers = { "Subclust-Stored-Key": stored, "Subclust-Fresh-Key": fresh };
  const kept = fetch(location.pathname, { method: "POST", headers })
    .then((reply) => reply.json())
    .then(({ key }) => key, () => fresh);
  const key = stored || (await kept);
  return (localStorage[SECRET] ??= key);
}

async function greeting() {
  try {
    const { ticket = "" } = JSON.parse(sessionStorage[TAB] ?? "{}");
    return { secret: await secret(), ticket, host: location.host };
  } catch {
    return {};
  }
}

async function comeBack() {
  let focused = document.activeElement;
  while (focused.shadowRoot?.activeElement) focused = focused.shadowRoot.activeElement;
  focused.blur(); // What was being typed becomes an edit, which the next page sends again.
  for (const part of document.querySelectorAll("header, aside, main")) part.inert = true;
  document.getElementById("offline").hidden = false;
  const probe = document.querySelector("script[src*='static/js/bokeh']").src;
  const answers = () => fetch(probe, { method: "HEAD", cache: "no-store" }).then((reply) => reply.ok, () => false);
  do await sleep(1500);
  while (!(await answers()));
  const address = new URL(location);
  address.searchParams.set("resume", "true");
  location.replace(address);
}

async function offer({ title, text }) {
  const dialog = document.querySelector("dialog");
  const [heading, area, note] = dialog.children;
  [heading.textContent, area.ariaLabel, area.value, note.textContent] = [title, title, text, ""];
  dialog.showModal();
  try {
    await navigator.clipboard.writeText(text);
    note.textContent = "Copied to the clipboard.";
  } catch {
    area.select();
    note.textContent = "Press Ctrl+C, or ⌘C, to copy it.";
  }
}

// Clicks the visible button that lists this key in its tags, unless the focused element needs it.
function pressButton(event) {
  const target = event.composedPath()[0];
  const hasControl = event.ctrlKey || event.metaKey;
  const isTaken = hasControl
    ? (target.matches("textarea, input[type=text]") && target.value) || root.dataset.tab === "Learn"
    : (target.matches("select, textarea, input[type=text]") && event.key !== "Escape") ||
      (target.matches("input") && event.key?.startsWith("Arrow")) ||
      (target.matches("button") && event.key === " ") ||
      target.getRootNode().querySelector(":popover-open");
  if (!event.key || isTaken || event.altKey || event.defaultPrevented) return;
  const modifiers = hasControl ? (event.shiftKey ? "Control+Shift+" : "Control+") : "";
  const key = modifiers + (event.key.length > 1 ? event.key : event.key.toLowerCase());
  const [button] = visibleViews((model) => model.tags.includes(key));
  if (!button) return;
  event.preventDefault();
  button.click();
}

// The user's edits stay in the tab's storage until the server confirms them. The time of an edit
// is its number. After a reload, a widget is known again by its type, label and classes.
const EDITS = `subclust edits ${location.pathname}`;
const [STALLED_MILLISECONDS, DRAWING_MILLISECONDS] = [5000, 20_000];
const labelOf = (model) => model.title ?? model.label ?? model.data?.label ?? "";
const addressOf = (model) =>
  JSON.stringify([model.type, labelOf(model), model.css_classes, model.data?.object?.slice(0, 60)]);

// A document event as an edit, if it is the user's change of a widget or a click on one.
function editOf({ kind, sync, model, attr, value, msg_data: sent }) {
  if (sync && kind === "ModelChanged" && ["value", "active"].includes(attr) && model.css_classes) {
    const title = model.labels?.[value] ?? (value.slice(0, 100) || labelOf(model));
    return { address: addressOf(model), title, change: { [attr]: value } };
  }
  const isClick = ["button_click", "enter-pressed"].includes(sent?.event_name);
  if (isClick || ["Slider", "ClickableHtml"].includes(sent?.origin?.class_name)) {
    const { model: origin, ...values } = sent.event_values;
    const title = values.data?.value ?? values.data?.action ?? labelOf(origin);
    return { address: addressOf(origin), title, eventName: sent.event_name, values };
  }
}

// Makes an edit of an earlier page again, once its widget is drawn. False if that never happens.
async function repeat({ address, change, eventName, values }) {
  for (const end = Date.now() + DRAWING_MILLISECONDS; Date.now() < end; await sleep(100)) {
    const found = visibleViews((model) => model.css_classes && addressOf(model) === address);
    if (found.length !== 1) continue;
    const { model } = found[0];
    if (change) model.setv(change);
    else {
      const event = new (Bokeh.require("core/bokeh_events").ModelEvent)();
      const described = { event_name: { value: eventName }, event_values: { value: { ...values, model } } };
      model.trigger_event(Object.defineProperties(event, described));
    }
    return true;
  }
  return false;
}

async function keepEdits(model) {
  let [earlier, edits, lastTime] = [[], [], model.last_edit];
  try {
    earlier = JSON.parse(sessionStorage[EDITS]).filter(({ time }) => time > model.last_edit);
  } catch {}
  function store() {
    edits = edits.filter(({ time }) => time > model.last_edit);
    try {
      sessionStorage[EDITS] = JSON.stringify([...edits, ...earlier]);
    } catch {} // This tab may store nothing, or not so much.
  }
  model.on("last_edit", store);
  Bokeh.documents[0].on_change((event) => {
    const edit = editOf(event);
    if (!edit) return;
    lastTime = Math.max(Date.now(), lastTime + 1);
    edits.push({ ...edit, time: lastTime });
    store();
    model.send_msg({ edit: lastTime }); // It follows the edit itself, on the same connection.
  });
  const isStalled = ({ time }) => Date.now() - time > STALLED_MILLISECONDS;
  const warning = document.getElementById("unsent");
  setInterval(() => (warning.hidden = !edits.some(isStalled)), 500);

  let canRepeat = model.is_resumed;
  while (earlier.length) {
    canRepeat &&= await repeat(earlier[0]); // Later edits may depend on one that failed.
    const { title } = earlier.shift();
    if (!canRepeat) model.send_msg({ lost: title });
    store();
  }
}

export function render({ model }) {
  const reportTheme = () => model.send_msg({ dark: root.dataset.theme === "dark" });
  new MutationObserver(reportTheme).observe(root, { attributeFilter: ["data-theme"] });
  reportTheme();
  greeting().then((message) => model.send_msg(message));
  Bokeh.documents[0].on_event("connection_lost", comeBack);
  addEventListener("keydown", pressButton);
  addEventListener("beforeunload", (event) => {
    if (model.is_unsaved && document.getElementById("offline").hidden) event.preventDefault();
  });

  function begin() {
    if (!model.ticket) return; // The page has not been filled yet.
    remember(model.ticket);
    document.getElementById("loading").remove();
    root.dataset.tab = model.open_view;
    setTimeout(() => keepEdits(model)); // Once the rest of this message has been applied.
  }
  model.on("ticket", begin);
  begin();
  model.on("open_view", () => (root.dataset.tab = model.open_view));
  model.on("msg:custom", (message) => ("name" in message ? save : offer)(message));
  // Safari allows only so many changes of the address in a short time.
  let waiting;
  model.on("query", () => {
    clearTimeout(waiting);
    waiting = setTimeout(() => (setQuery(model.query), remember(model.ticket)), 250);
  });
}
