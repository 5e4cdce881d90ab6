// The export menu and the cards' buttons. Charts are saved here, and other files by the server.
(function (sbdash) {
  const TOAST_MS = 2500;
  const MENU_CLOSING_MS = 100;
  const TITLE_HEIGHT = 72;
  const LETTER_WIDTH = 7;
  const PRINTED_WIDTH = 1080;
  const PADDING = 12;
  const NO_RESULT = "There is no result to export yet.";

  // Plotly reads markup, templates and TeX in a title, which may hold a user's text.
  const plain = (text) => text.replace(/[&<>%$]/g, (mark) => `&#${mark.charCodeAt(0)};`);
  const titleOf = (plot) => plot.closest(".card").querySelector("h2").textContent;
  const originOf = (plot) => plot.layout.meta?.origin ?? sbdash.studies[sbdash.page]?.shown?.origin;

  // A report's charts are the same size on any screen.
  const printedWidth = (plot) => PRINTED_WIDTH / (plot.closest(".card").matches(".wide") ? 1 : 2);

  function snapshot(plot, format, { titled = true } = {}) {
    const own = { ...plot.layout.template?.layout.margin, ...plot.layout.margin };
    const extra = titled ? TITLE_HEIGHT : 0;
    const text = plain(titleOf(plot));
    const subtitle = { text: plain(originOf(plot)?.label ?? ""), font: { size: 11 } };
    const title = { text, subtitle, x: 0.02, y: 1, yanchor: "top", pad: { t: 2 * PADDING } };
    const padded = { t: own.t + extra, r: own.r + PADDING, l: own.l + PADDING };
    const layout = {
      ...plot.layout,
      paper_bgcolor: "#fff",
      // At another width than the page's, a legend may wrap and need more room.
      margin: { ...own, ...padded, autoexpand: true },
      ...(titled && { title }),
    };
    // A long name widens the image, so that the date after it is never cut off.
    const least = Math.max(560, LETTER_WIDTH * (originOf(plot)?.label.length ?? 0));
    const width = titled ? Math.max(plot.clientWidth, least) : printedWidth(plot);
    const size = { width, height: plot.clientHeight + extra };
    const scale = format === "png" ? 2 : 1;
    // A picture's legend cannot bring a hidden series back.
    const data = plot.data.filter((trace) => trace.visible !== "legendonly");
    return Plotly.toImage({ data, layout }, { format, scale, ...size });
  }

  function plotsIn(container) {
    const plots = [...container.querySelectorAll(".js-plotly-plot")];
    return plots.filter((plot) => plot.clientWidth && plot.data?.length);
  }

  const idOf = (plot) => plot.closest(".chart").id;

  async function saveCharts(container, format) {
    await sbdash.unfold({ all: true });
    const plots = plotsIn(container);
    if (!plots.length) toast(NO_RESULT);
    for (const plot of plots) {
      const image = await (await fetch(await snapshot(plot, format))).blob();
      const href = URL.createObjectURL(image);
      const stem = originOf(plot)?.stem ?? `sbdash-${sbdash.page}`;
      const download = `${stem}-${idOf(plot).replace(`${sbdash.page}-`, "")}.${format}`;
      Object.assign(document.createElement("a"), { href, download }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    }
  }

  async function askServer(page, kind, sheet) {
    const shown = sbdash.studies[sbdash.page]?.shown;
    if (!shown) return toast(NO_RESULT);
    const charts = {};
    for (const plot of kind === "html" ? plotsIn(page) : []) {
      charts[idOf(plot)] = await snapshot(plot, "svg", { titled: false });
    }
    const { title } = sbdash.settings;
    const data = { ...shown, kind, sheet, charts, title, asked: Date.now() };
    sbdash.setProps(`${sbdash.page}-export-request`, { data });
  }

  function editTitle() {
    const box = document.getElementById("setting-title");
    box.closest("details")?.setAttribute("open", "");
    // The menu takes the focus back as it closes.
    setTimeout(() => box.focus(), MENU_CLOSING_MS);
  }

  function loadRunFile() {
    const input = document.getElementById("run-file") ?? document.createElement("input");
    Object.assign(input, {
      id: "run-file",
      type: "file",
      accept: ".json",
      hidden: true,
      value: "",
    });
    input.onchange = async () => {
      const data = { file: await input.files[0].text(), asked: Date.now() };
      sbdash.setProps("settings-source", { data });
    };
    document.body.appendChild(input).click();
  }

  async function copyLink() {
    try {
      await navigator.clipboard.writeText(location.href);
      toast("Link copied");
    } catch {
      toast("The browser refused. Copy the link from the address bar.");
    }
  }

  let toastTimer;
  function toast(message) {
    const box = document.getElementById("toast");
    box.textContent = message;
    clearTimeout(toastTimer);
    toastTimer = setTimeout(() => (box.textContent = ""), TOAST_MS);
  }

  sbdash.toast = toast;

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-export]");
    if (!button) return;
    const { export: kind, chart, sheet } = button.dataset;
    const page = document.getElementById(`${sbdash.page}-page`);
    if (kind === "link") copyLink();
    else if (kind === "title") editTitle();
    else if (kind === "load") loadRunFile();
    else if (kind === "png" || kind === "svg")
      saveCharts(chart ? button.closest(".card") : page, kind);
    else askServer(page, kind, sheet);
  });
})((window.sbdash ??= {}));
