// The settings live here, in the browser. Controls, the link and the pages all follow them.
(function (sbdash) {
  const LINK_DELAY_MS = 500; // so that writing the link never competes with a solve
  let linkTimer;

  const setProps = (sbdash.setProps = (id, props) => dash_clientside.set_props(id, props));
  const same = (sbdash.same = (a, b) => a === b || JSON.stringify(a) === JSON.stringify(b));

  sbdash.start = (setup) => {
    sbdash.setup = setup;
    sbdash.openPage(sbdash.pageInAddress());
    sbdash.readLink();
  };

  sbdash.readLink = () => setProps("settings-source", { data: { query: location.search } });

  sbdash.settingsRead = ({ settings, warning, run }) => {
    sbdash.showAlert("shell-alert", warning, "warn");
    if (run) sbdash.change(settings);
    else if (settings) sbdash.restore(settings);
    if (run) sbdash.run(sbdash.page);
  };

  // `changes` holds settings, and perhaps a `page` to open. With `dataset`, the list of datasets and
  // the chosen one are read again.
  sbdash.change = (changes) => {
    if (!changes || !sbdash.settings) return;
    const { page, ...values } = changes;
    const before = sbdash.settings;
    const visits = page && page !== sbdash.page;
    if (page) sbdash.visit(page, { run: false });
    adopt(sbdash.withChanges(values), "dataset" in values);
    if (visits) sbdash.amendStep();
    else sbdash.addStep(before);
  };

  // A change that is no new step of the history.
  sbdash.restore = (values) => {
    adopt(sbdash.withChanges(values));
    sbdash.amendStep();
  };

  sbdash.reset = () => {
    sbdash.forgetChoices();
    sbdash.change({});
  };

  function adopt(settings, rereadDataset = false) {
    const before = sbdash.settings;
    sbdash.settings = settings;
    sbdash.markField("settings", null);
    sbdash.refreshPage({ force: rereadDataset });
    if (rereadDataset || settings.dataset !== before?.dataset) {
      setProps("dataset-key", { data: { dataset: settings.dataset, asked: Date.now() } });
    }
    sbdash.notify();
    setProps("settings", { data: settings });
    clearTimeout(linkTimer);
    linkTimer = setTimeout(() => setProps("link-request", { data: settings }), LINK_DELAY_MS);
  }

  // `tidied` has what was typed and what the server made of it, such as a day for a year.
  sbdash.linkWritten = ({ query, failure, tidied = {} }) => {
    sbdash.markField("settings", failure);
    const standing = Object.keys(tidied).filter((name) => same(tidied[name][0], sbdash.settings[name]));
    if (standing.length) sbdash.restore(Object.fromEntries(standing.map((name) => [name, tidied[name][1]])));
    if (query) sbdash.amendStep(`?${query}`);
  };

  sbdash.datasetDescribed = (dataset) => {
    sbdash.dataset = dataset;
    sbdash.notify();
    sbdash.refreshPage();
  };
})((window.sbdash ??= {}));
