// The settings live here, in the browser. Controls, the link and the pages all follow them.
(function (sbdash) {
  const LINK_DELAY_MS = 500; // so that writing the link never competes with a solve
  let linkTimer;
  let stored = null; // the settings that callbacks read
  let asked = null; // the settings whose link the server was last asked for
  let linked = null; // those of `sbdash.link`
  let beforeExample = null; // the user's own dataset, while an example has left it

  const setProps = (id, props) => sbdash.setProps(id, props);
  // Whether two values have the same JSON. It stops at the first difference, as a result is large.
  const same = (sbdash.same = (a, b) => {
    if (a === b) return true;
    if (!a || !b || typeof a !== "object" || typeof b !== "object") return false;
    if (Array.isArray(a) !== Array.isArray(b)) return false;
    const [keys, others] = [Object.keys(a), Object.keys(b)];
    return keys.length === others.length && keys.every((key, at) => key === others[at] && same(a[key], b[key]));
  });

  // A reload keeps the choices themselves: the address may lag them, and has only one page's.
  sbdash.start = (setup) => {
    sbdash.setup = setup;
    sbdash.openPage(sbdash.pageInAddress());
    sbdash.keepForReload("settings", () => sbdash.settings && [sbdash.choices(), beforeExample]);
    const kept = sbdash.beforeReload("settings");
    if (!kept) return sbdash.readLink();
    sbdash.takeChoices(kept[0]);
    beforeExample = kept[1];
    sbdash.restore({});
  };

  sbdash.readLink = () => setProps("settings-source", { data: { query: sbdash.link } });

  sbdash.settingsRead = ({ settings, warning, run, unstated = [] }) => {
    if (settings) {
      // A stored link or run means the default by what it leaves out, and a typed address does not.
      const own = unstated.filter((name) => name in sbdash.setup.pages[sbdash.page].own);
      const stated = { ...settings, ...Object.fromEntries(own.map((name) => [name, null])) };
      (run ? sbdash.change : sbdash.restore)(stated);
      sbdash.handToOtherPages(stated);
    }
    sbdash.sayOfSettings(warning, "warn");
    if (run) sbdash.run(sbdash.page);
  };

  // `changes` holds settings, and perhaps a `page` to open and a `notice` to show. With `dataset`,
  // the list of datasets and the chosen one are read again.
  sbdash.change = (changes) => {
    if (!changes || !sbdash.settings) return;
    const { page, notice, example, ...values } = changes;
    const before = sbdash.settings;
    const visits = page && page !== sbdash.page;
    if (page) sbdash.visit(page, { run: false });
    adopt(sbdash.withChanges(values), "dataset" in values);
    if (visits) sbdash.amendStep();
    else sbdash.addStep(before);
    if (notice) sbdash.sayOfSettings(notice, "plain");
    if (example) beforeExample ??= before.dataset;
    else if (sbdash.settings.dataset !== before.dataset) beforeExample = null;
  };

  // A change that is no new step of the history.
  sbdash.restore = (values) => {
    adopt(sbdash.withChanges(values));
    sbdash.amendStep();
  };

  sbdash.reset = () => {
    if (!sbdash.settings) return;
    sbdash.forgetChoices(beforeExample ?? sbdash.settings.dataset);
    sbdash.change({});
    beforeExample = null;
  };

  // On another page, which may have settings of its own.
  sbdash.takePageSettings = () => {
    const settings = sbdash.settings && sbdash.withChanges({});
    if (!same(settings, sbdash.settings)) publish(settings);
  };

  function adopt(settings, rereadDataset = false) {
    const before = sbdash.settings;
    publish(settings);
    sbdash.refreshPage({ force: rereadDataset });
    if (rereadDataset || settings.dataset !== before?.dataset) askForDataset();
  }

  function publish(settings) {
    sbdash.settings = settings;
    sbdash.markField("settings", null);
    sbdash.reviewAlerts();
    sbdash.notify();
    // Each write to a store has Dash render the page, which would slow a drag.
    if (!sbdash.dragging) store();
    clearTimeout(linkTimer);
    linkTimer = setTimeout(askForLink, LINK_DELAY_MS);
  }

  function store() {
    if (stored !== sbdash.settings) setProps("settings", { data: (stored = sbdash.settings) });
  }

  function askForDataset() {
    setProps("dataset-key", { data: { dataset: sbdash.settings.dataset, asked: Date.now() } });
  }

  function askForLink() {
    store();
    if (linked !== sbdash.settings) setProps("link-request", { data: (asked = sbdash.settings) });
  }

  // `tidied` has what was typed and what the server made of it, such as a day for a year.
  sbdash.linkWritten = ({ link, failure, tidied = {} }) => {
    if (asked !== sbdash.settings) return; // the newer ones will be asked about
    sbdash.markField("settings", failure);
    const read = Object.entries(tidied).map(([name, [, value]]) => [name, value]);
    if (read.length) sbdash.restore(Object.fromEntries(read));
    if (link) writeLink(link);
  };

  function writeLink(link) {
    linked = sbdash.settings;
    if (link === sbdash.link) return;
    sbdash.link = link;
    sbdash.amendStep();
  }

  // A result brings its link, so the address keeps up with Play.
  sbdash.linkKnown = (settings, link) => {
    if (Object.keys(settings).every((name) => same(settings[name], sbdash.settings[name]))) {
      writeLink(link);
    }
  };

  // The address is the better link where it gives the same result, since it has other pages' changes.
  sbdash.linkTo = (result) =>
    !result || (linked && !sbdash.differ(sbdash.page, result.settings, linked)) ? sbdash.link : result.link;

  sbdash.datasetDescribed = (dataset) => {
    sbdash.dataset = dataset;
    sbdash.reviewAlerts();
    sbdash.notify();
    sbdash.refreshPage();
    sbdash.startPlotly();
  };

  addEventListener("sbdash:reconnected", () => {
    if (!sbdash.settings) return sbdash.readLink();
    if (sbdash.dataset?.key !== sbdash.settings.dataset) askForDataset();
    askForLink();
  });
})((window.sbdash ??= {}));
