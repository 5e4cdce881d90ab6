// Starting a page's study, and showing how jobs go: progress, staleness and errors.
(function (sbdash) {
  // By page: whether it is live, the last request, and the request whose result is on screen.
  const studies = (sbdash.studies = {});
  const failures = new Map(); // by job
  const FADE_AFTER_MS = 600;
  let requests = 0;
  sbdash.whenIdle = (task, timeout) =>
    window.requestIdleCallback ? requestIdleCallback(task, { timeout }) : setTimeout(task, 50);

  sbdash.run = (name) => ask(name, { settings: sbdash.settings });

  function ask(name, request) {
    const study = studies[name];
    if (!study || !sbdash.settings) return;
    Object.assign(study, { request: { ...request, number: ++requests }, busy: true, quick: false });
    sbdash.setProps(`${name}-request`, { data: study.request });
    mark(name);
  }

  // Where the last solve was quick, another date needs no job, and may be solved already.
  async function follow(name) {
    const [study, { settings }] = [studies[name], sbdash];
    const isNewDate = sbdash.same({ ...study.request.settings, date: settings.date }, settings);
    if (!study.quick || !isNewDate) return sbdash.run(name);
    const request = { settings, number: ++requests };
    Object.assign(study, { request, busy: true });
    const result = await sbdash.quickResult(name, settings);
    if (request !== study.request) return;
    if (result) sbdash.resultShown(name, { ...result, number: request.number });
    else ask(name, { settings });
  }

  sbdash.studyMounted = ({ name, live }) => {
    studies[name] = { live };
    sbdash.refreshPage();
    return false; // enables Run
  };

  sbdash.resultShown = (name, { later, quick, ...shown }) => {
    const study = studies[name];
    study.arrived = shown;
    study.quick = quick && shown.number === study.request.number;
    if (!study.live) sbdash.keepForReload(name, { settings: shown.settings, worker: shown.worker });
    sbdash.showParts(study, later, (whole) => {
      Object.assign(study, {
        shown,
        whole,
        busy: study.busy && shown.number !== study.request.number,
      });
      mark(name);
    });
  };

  // A page runs on its first visit, so that none is an empty frame. A reload asks the server for
  // the result that was on screen.
  sbdash.refreshPage = ({ force = false } = {}) => {
    const name = sbdash.page;
    const study = studies[name];
    if (!study) return;
    const kept = !study.request && sbdash.beforeReload(name);
    if (kept) ask(name, { ...kept, recall: true });
    else if (!study.request || (study.live && force)) sbdash.run(name);
    else if (study.live && differs(name, study.request)) follow(name);
    mark(name);
  };

  function differs(name, { settings }) {
    const names = sbdash.setup.pages[name].settings;
    return names.some((setting) => !sbdash.same(settings[setting], sbdash.settings[setting]));
  }

  function dataChanged(name, { settings, fingerprint }) {
    const { dataset, setup } = sbdash;
    const matters = setup.pages[name].settings.includes("dataset");
    return matters && dataset?.key === settings.dataset && dataset.fingerprint !== fingerprint;
  }

  // Another dataset's result is neither shown nor exported. It returns with its dataset.
  function clearIfForeign(name) {
    const study = studies[name];
    const result = study.shown ?? study.cleared;
    const foreign =
      sbdash.setup.pages[name].settings.includes("dataset") &&
      result?.settings.dataset !== sbdash.settings?.dataset &&
      !(study.live && study.busy && study.shown); // about to be replaced
    [study.shown, study.cleared] = foreign ? [null, result] : [result, null];
  }

  function mark(name) {
    clearIfForeign(name);
    const { shown, busy, request } = studies[name];
    const stale = shown && (busy || differs(name, shown) || dataChanged(name, shown));
    const page = document.getElementById(`${name}-page`);
    if (shown) page.dataset.state = stale || !studies[name].whole ? "stale" : "fresh";
    else if (studies[name].cleared) page.dataset.state = "cleared";
    else page.dataset.state = request && !busy ? "failed" : "empty";
    page.ariaBusy = String(Boolean(busy));
    // A quick solve should not flash. A delayed CSS animation would do that too, but slows drawing.
    const study = studies[name];
    if (stale) study.fading ??= setTimeout(() => page.classList.add("faded"), FADE_AFTER_MS);
    else {
      clearTimeout(study.fading);
      study.fading = null;
      page.classList.remove("faded");
    }
  }

  sbdash.showProgress = (job, progress) => {
    const bar = document.getElementById(`${job}-job`);
    bar.classList.toggle("working", Boolean(progress));
    bar.querySelector(".job-message").textContent = progress?.message ?? "";
    bar.querySelector("progress").value = progress?.fraction ?? 0;
    // Before the first result there is nothing else to look at.
    const page = document.getElementById(`${job}-page`);
    if (page) page.querySelector(".headline").dataset.waiting = progress?.message ?? "";
    const stale = page?.querySelector(".stale-mark");
    if (stale) stale.textContent = progress?.message || "Out of date";
  };

  sbdash.showFailure = (job, failure) => {
    const cancelled = failure?.kind === "cancelled";
    sbdash.showAlert(`${job}-alert`, failure?.message, cancelled ? "plain" : "bad");
    for (const [label, changes] of failure?.offers ?? []) {
      const button = Object.assign(document.createElement("button"), { className: "chip" });
      button.textContent = label;
      button.dataset.change = JSON.stringify(changes);
      document.getElementById(`${job}-alert`).append(" ", button);
    }
    sbdash.markField(job, failure);
    if (failure && studies[job]) {
      studies[job].busy = false;
      mark(job);
    }
  };

  sbdash.showAlert = (id, message, tone) => {
    const alert = document.getElementById(id);
    alert.textContent = message ?? "";
    alert.dataset.tone = tone;
  };

  sbdash.markField = (job, failure) => {
    if (!failure?.field && !failures.has(job)) return;
    if (failure?.field) failures.set(job, { ...failure, page: job in studies ? job : sbdash.page });
    else failures.delete(job);
    sbdash.notify();
  };

  // Another page's failure says nothing about this page's controls.
  sbdash.errorOf = (name) =>
    [...failures.values()].find(({ field, page }) => field === name && page === sbdash.page)
      ?.message;
})((window.sbdash ??= {}));
