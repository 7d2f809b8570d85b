const element = (name, properties) => Object.assign(document.createElement(name), properties);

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

// For the template's inline script. Only this tab can read it, and no link holds it.
function remember(ticket) {
  try {
    sessionStorage[`subclust ${location.pathname}`] = JSON.stringify({ ticket, search: location.search });
    return true;
  } catch {
    return false;
  }
}

async function comeBack(ticket) {
  document.getElementById("offline").hidden = false;
  const probe = document.querySelector("script[src*='static/js/bokeh']").src;
  const answers = () => fetch(probe, { method: "HEAD", cache: "no-store" }).then((reply) => reply.ok, () => false);
  do await new Promise((done) => setTimeout(done, 1500));
  while (!(await answers()));
  const address = new URL(location);
  address.searchParams.set("resume", ticket);
  location.replace(address);
}

export function render({ model }) {
  // The template's inline script has already taken any earlier ticket out of the address.
  Bokeh.documents[0].on_event("connection_lost", () => comeBack(model.ticket));
  const isRemembered = remember(model.ticket);
  addEventListener("beforeunload", (event) => {
    const isOnline = document.getElementById("offline").hidden;
    if (model.has_own_data && isOnline && !(model.can_resume && isRemembered)) event.preventDefault();
  });
  const dialog = element("dialog");
  document.getElementById("loading")?.remove();

  async function offer({ title, text }) {
    const area = element("textarea", { value: text, readOnly: true, ariaLabel: title, rows: 18 });
    const note = element("p", { role: "status" });
    const close = element("button", { textContent: "Close", onclick: () => dialog.close() });
    dialog.replaceChildren(element("h2", { textContent: title }), area, note, close);
    dialog.showModal();
    try {
      await navigator.clipboard.writeText(text);
      note.textContent = "Copied to the clipboard.";
    } catch {
      area.select();
      note.textContent = "Press Ctrl+C, or ⌘C, to copy it.";
    }
  }

  model.on("msg:custom", (message) => ("name" in message ? save : offer)(message));
  // Safari allows only so many changes of the address in a short time.
  let waiting;
  model.on("query", () => {
    clearTimeout(waiting);
    waiting = setTimeout(() => (setQuery(model.query), remember(model.ticket)), 250);
  });
  return dialog;
}
