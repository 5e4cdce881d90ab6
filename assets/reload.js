// What a page keeps across a reload of this tab. A new address starts afresh.
(function (sbdash) {
  const KEY = "sbdash-before-reload";
  const isReload = performance.getEntriesByType("navigation")[0]?.type === "reload";
  let before = {};
  try {
    before = (isReload && JSON.parse(sessionStorage.getItem(KEY))) || {};
  } catch {
    // Storage is switched off, so a reload starts afresh too.
  }
  const kept = { ...before };

  sbdash.beforeReload = (name) => before[name];
  sbdash.keepForReload = (name, value) => void (kept[name] = value);

  addEventListener("pagehide", () => {
    try {
      sessionStorage.setItem(KEY, JSON.stringify(kept));
    } catch {
      // as above
    }
  });
})((window.sbdash ??= {}));
