// Refreshes the page every second with sections that the server has drawn and escaped.
"use strict";

// Built from its parts, since fetch refuses an address that holds a password.
const live = new URL("live", location.origin + location.pathname);

async function refresh() {
  if (!document.hidden) {
    let answered = false;
    try {
      const response = await fetch(live, { signal: AbortSignal.timeout(10000) });
      if (response.ok) {
        const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
        for (const section of fresh.querySelectorAll("section")) {
          const old = document.getElementById(section.id);
          // What has not changed, or is being copied, is left alone.
          const selected = !getSelection().isCollapsed && getSelection().containsNode(old, true);
          if (!selected && !old.isEqualNode(section)) {
            old.replaceWith(section);
          }
        }
        answered = true;
      }
    } catch {
      // The notice below says so.
    }
    document.getElementById("stale").hidden = answered;
  }
  setTimeout(refresh, 1000);
}

setTimeout(refresh, 1000);
