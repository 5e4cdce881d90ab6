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
  const resultOf = () => sbdash.studies[sbdash.page]?.shown;

  // A study's chart is that of its result. Where Plotly has drawn that already, the user's zoom
  // and choice of series count too. It is a copy, because the page may move on while it is saved.
  function pictureOf(chart) {
    const [plot, card] = [chart.firstChild, chart.closest(".card")];
    const part = resultOf()?.parts[chart.id];
    let figure = plot.clientWidth ? plot : null;
    if (sbdash.page in sbdash.studies) {
      figure = part && sbdash.figureOf(chart.id);
      if (figure && figure.layout.datarevision === plot.layout?.datarevision) figure = plot;
    }
    if (!figure?.data?.length) return null;
    // A picture's legend cannot bring a hidden series back.
    const data = figure.data.filter((trace) => trace.visible !== "legendonly");
    return {
      ...structuredClone({ data, layout: figure.layout }),
      id: chart.id,
      heading: part?.title ?? card.querySelector("h2").textContent,
      origin: figure.layout.meta?.origin ?? resultOf()?.origin,
      size: { width: plot.clientWidth, height: parseFloat(chart.style.height) },
      wide: card.matches(".wide"),
    };
  }

  function picturesIn(container) {
    sbdash.catchUp({ all: true });
    return [...container.querySelectorAll(".chart")].map(pictureOf).filter(Boolean);
  }

  async function snapshot(picture, format, { titled = true } = {}) {
    const { data, origin, size } = picture;
    const own = { ...picture.layout.template?.layout.margin, ...picture.layout.margin };
    const extra = titled ? TITLE_HEIGHT : 0;
    const text = plain(picture.heading);
    const subtitle = { text: plain(origin?.label ?? ""), font: { size: 11 } };
    const title = { text, subtitle, x: 0.02, y: 1, yanchor: "top", pad: { t: 2 * PADDING } };
    const padded = { t: own.t + extra, r: own.r + PADDING, l: own.l + PADDING };
    const layout = {
      ...picture.layout,
      paper_bgcolor: "#fff",
      // At another width than the page's, a legend may wrap and need more room.
      margin: { ...own, ...padded, autoexpand: true },
      ...(titled && { title }),
    };
    // A long name widens the image, so that the date after it is never cut off.
    const least = Math.max(560, LETTER_WIDTH * (origin?.label.length ?? 0));
    // A report's charts are the same size on any screen.
    const width = titled ? Math.max(size.width, least) : PRINTED_WIDTH / (picture.wide ? 1 : 2);
    const scale = format === "png" ? 2 : 1;
    await sbdash.plotlyLoaded;
    return Plotly.toImage({ data, layout }, { format, scale, width, height: size.height + extra });
  }

  async function saveCharts(container, format) {
    const [pictures, { page }] = [picturesIn(container), sbdash];
    if (!pictures.length) toast(NO_RESULT);
    for (const picture of pictures) {
      const image = await (await fetch(await snapshot(picture, format))).blob();
      const href = URL.createObjectURL(image);
      const stem = picture.origin?.stem ?? `sbdash-${page}`;
      const download = `${stem}-${picture.id.replace(`${page}-`, "")}.${format}`;
      Object.assign(document.createElement("a"), { href, download }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    }
  }

  // The page may move on while its parts on demand are worked out, so their charts come as figures.
  async function reportPictures(container) {
    const pictures = picturesIn(container);
    for (const [id, { chart }] of Object.entries(await sbdash.allOnDemand(sbdash.page))) {
      if (!chart || pictures.some((picture) => picture.id === id)) continue;
      const place = document.getElementById(id);
      const size = { height: parseFloat(place.style.height) };
      const wide = place.closest(".card").matches(".wide");
      pictures.push({ ...structuredClone(chart), id, heading: "", size, wide });
    }
    return pictures;
  }

  async function askServer(container, kind, sheet) {
    if (!resultOf()) return toast(NO_RESULT);
    const { settings, fingerprint, worker, origin } = resultOf();
    const [{ page }, { title }, charts] = [sbdash, sbdash.settings, {}];
    for (const picture of kind === "html" ? await reportPictures(container) : []) {
      charts[picture.id] = await snapshot(picture, "svg", { titled: false });
    }
    const data = { settings, fingerprint, worker, origin, kind, sheet, charts, title };
    sbdash.setProps(`${page}-export-request`, { data: { ...data, asked: Date.now() } });
  }

  function editTitle() {
    const box = document.getElementById("setting-title");
    box.closest("details")?.setAttribute("open", "");
    // The menu takes the focus back as it closes.
    setTimeout(() => box.focus(), MENU_CLOSING_MS);
  }

  // Says, as the menu opens, where the goal on screen is a search or has no model file.
  function describeModelFile() {
    const box = document.getElementById(`${sbdash.page}-model-remarks`);
    const byGoal = box && JSON.parse(box.textContent);
    if (!byGoal) return;
    const children = byGoal[resultOf()?.settings.goal] ?? "";
    sbdash.setProps(`${sbdash.page}-export-lp-remark`, { children });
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
    const address = new URL(`./${sbdash.page}${sbdash.linkTo(resultOf())}`, location);
    try {
      await navigator.clipboard.writeText(address.href);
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
    if (event.target.closest(".menu-button")) describeModelFile();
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
