// Keeps a page up to date: fetches it again, and replaces only what has changed.

const PAUSE_MS = 2000;
/** An answer that takes longer is waited for, but the page no longer passes for live. */
const LATE_MS = 3000;
const PATIENCE_MS = 60_000;

const GONE = "psibound has ended, or cannot be reached";
/** Asking again would not help, so this ends the updates. */
const REFUSED = "the token was refused";

/**
 * Makes `shown` equal to `fresh`. What is unchanged keeps its focus, selection and scrolling.
 * @param {ChildNode} shown
 * @param {ChildNode} fresh
 */
function patch(shown, fresh) {
  if (shown.isEqualNode(fresh)) return;
  if (!shown.cloneNode().isEqualNode(fresh.cloneNode())) {
    shown.replaceWith(fresh);
    return;
  }
  const [old, next] = [[...shown.childNodes], [...fresh.childNodes]];
  next.forEach((child, index) => (old[index] ? patch(old[index], child) : shown.appendChild(child)));
  old.slice(next.length).forEach((child) => child.remove());
}

/** Says above each table whether it has more than it shows. */
function hint() {
  for (const box of document.querySelectorAll(".scroll")) {
    const more = [box.scrollWidth > box.clientWidth && "columns ↔", box.scrollHeight > box.clientHeight && "rows ↕"];
    const words = more.filter(Boolean).join(" and ");
    box.previousElementSibling?.replaceChildren(words && `Scroll for more ${words}`);
  }
}

// Without any credentials that the address may hold, which fetch refuses.
const address = location.origin + location.pathname + location.search;

/** @returns {Promise<string>} Why the page is out of date, or nothing. */
async function refresh() {
  try {
    const headers = { Accept: "text/html", "X-Psibound-Poll": "1" };
    const response = await fetch(address, { headers, signal: AbortSignal.timeout(PATIENCE_MS) });
    if ([401, 403].includes(response.status)) return REFUSED;
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const [shown, fresh] = [document, page].map((it) => it.querySelector("header:has(#outage) + main"));
    if (!shown || !fresh) {
      return response.ok ? "something else answers at this address" : `${GONE} (HTTP ${response.status})`;
    }
    // An error does not replace what was last known, unless that is an error too.
    const reason = fresh.querySelector("#reason")?.textContent;
    if (reason && !shown.querySelector("#reason")) return reason.slice(0, 200);
    patch(shown, fresh);
    hint();
    // A picture that failed to load is asked for again.
    for (const image of document.images) if (image.complete && !image.naturalWidth) image.replaceWith(image.cloneNode());
    document.title = page.title;
    return "";
  } catch {
    return GONE;
  }
}

const outage = /** @type {HTMLElement} */ (document.getElementById("outage"));
let updated = new Date();
const tell = (/** @type {string} */ trouble) => {
  const notice = trouble && `As of ${updated.toLocaleTimeString()}: ${trouble}`;
  if (outage.textContent !== notice) outage.textContent = notice;
};

hint();
addEventListener("resize", hint);
for (let trouble = ""; trouble !== REFUSED; ) {
  await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
  if (document.hidden) continue;
  const late = setTimeout(() => outage.textContent || tell("psibound is not answering"), LATE_MS);
  trouble = await refresh();
  clearTimeout(late);
  if (!trouble) updated = new Date();
  tell(trouble);
}
outage.append(". ", Object.assign(document.createElement("a"), { href: address, textContent: "Log in again" }));
