// The settings live here, in the browser. Controls, the link and the pages all follow them.
(function (sbdash) {
  const LINK_DELAY_MS = 500; // so that writing the link never competes with a solve
  // These name a dataset's tickers, sectors or dates, so each dataset remembers its own.
  const OF_DATASET = [
    "tickers",
    "date",
    "start",
    "end",
    "index",
    "must_hold",
    "asset_limits",
    "sector_limits",
    "views",
    "holdings",
  ];
  const remembered = new Map();
  let linkTimer;

  const setProps = (sbdash.setProps = (id, props) => dash_clientside.set_props(id, props));
  const same = (sbdash.same = (a, b) => a === b || JSON.stringify(a) === JSON.stringify(b));
  const pick = (source, names) => Object.fromEntries(names.map((name) => [name, source[name]]));

  sbdash.start = (setup) => {
    sbdash.setup = setup;
    sbdash.openPage(sbdash.pageInAddress());
    sbdash.readLink();
  };

  sbdash.readLink = () => setProps("settings-source", { data: { query: location.search } });

  sbdash.settingsRead = ({ settings, warning, run }) => {
    sbdash.showAlert("shell-alert", warning, "warn");
    if (settings) adopt(settings);
    if (run) sbdash.run(sbdash.page);
  };

  // `changes` holds settings, and perhaps a `page` to open. With `dataset`, the list of datasets and
  // the chosen one are read again.
  sbdash.change = (changes) => {
    if (!changes || !sbdash.settings) return;
    const { page, ...values } = changes;
    const implied = { ...impliedByDataset(values), ...impliedByPaper(values) };
    if (page) sbdash.visit(page, { run: false });
    adopt({ ...sbdash.settings, ...implied, ...values }, "dataset" in values);
  };

  function impliedByDataset({ dataset }) {
    if (!dataset || dataset === sbdash.settings.dataset) return {};
    remembered.set(sbdash.settings.dataset, pick(sbdash.settings, OF_DATASET));
    return remembered.get(dataset) ?? pick(sbdash.setup.defaults, OF_DATASET);
  }

  // The paper's estimator goes with Paper sizing, which has a γ of its own.
  function impliedByPaper({ model, sizing }) {
    const { paper, defaults } = sbdash.setup;
    const now = sbdash.settings;
    if (now.sizing !== "paper") return model === "paper" || sizing === "paper" ? paper : {};
    if (!sizing || sizing === "paper") return {};
    return {
      gamma: now.gamma === paper.gamma ? defaults.gamma : now.gamma,
      model: now.model === "paper" ? defaults.model : now.model,
    };
  }

  function adopt(settings, rereadDataset = false) {
    const before = sbdash.settings;
    sbdash.settings = settings;
    sbdash.markField("settings", null);
    sbdash.refreshPage({ force: rereadDataset });
    if (rereadDataset || settings.dataset !== before?.dataset) {
      setProps("dataset-key", { data: { dataset: settings.dataset, asked: Date.now() } });
    }
    sbdash.notify();
    sbdash.applyVisibility();
    countChanges();
    setProps("settings", { data: settings });
    clearTimeout(linkTimer);
    linkTimer = setTimeout(() => setProps("link-request", { data: settings }), LINK_DELAY_MS);
  }

  function countChanges() {
    const { defaults } = sbdash.setup;
    for (const fold of document.querySelectorAll(".fold")) {
      const changed = [...fold.querySelectorAll("[data-field]")]
        .map((field) => field.dataset.field)
        .filter((name) => !same(sbdash.settings[name], defaults[name]));
      fold.querySelector(".count").textContent = changed.length ? `${changed.length} set` : "";
    }
  }

  sbdash.linkWritten = ({ query, failure }) => {
    sbdash.markField("settings", failure);
    if (query) history.replaceState(null, "", `${location.pathname}?${query}`);
  };

  sbdash.datasetDescribed = (dataset) => {
    sbdash.dataset = dataset;
    sbdash.notify();
    sbdash.refreshPage();
  };
})((window.sbdash ??= {}));
