// Each change of the settings is a step in the browser's history, so Back undoes it.
(function (sbdash) {
  let lastChanged = null; // what the latest step changed, until the user next acts

  for (const type of ["pointerdown", "keydown"]) {
    addEventListener(type, (event) => event.repeat || (lastChanged = null), true);
  }

  sbdash.amendStep = (query = location.search) => {
    const address = `${location.pathname}${query}${location.hash}`;
    history.replaceState({ ...history.state, settings: sbdash.settings }, "", address);
  };

  // Play, or a key held down, moves one setting many times, and that is one step.
  sbdash.addStep = (before) => {
    const { settings } = sbdash;
    const changed = Object.keys(settings)
      .filter((name) => !sbdash.same(settings[name], before[name]))
      .join();
    if (changed && changed !== lastChanged) history.pushState({ settings }, "");
    else sbdash.amendStep();
    lastChanged = changed;
  };

  addEventListener("popstate", ({ state }) => {
    if (!sbdash.settings) return;
    lastChanged = null;
    if (sbdash.pageInAddress() !== sbdash.page) sbdash.openPage(sbdash.pageInAddress());
    sbdash.restore(state?.settings ?? {});
  });
})((window.sbdash ??= {}));
