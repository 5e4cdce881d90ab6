// The Allocate page: one ticker followed across the charts.
(function (sbdash) {
  const DIMMED = 0.3;
  const rowStyle = document.head.appendChild(document.createElement("style"));
  let focused = null;
  let round = 0;
  let played = null;

  function toggleFocus(ticker) {
    focused = ticker === focused ? null : ticker;
    Object.keys(painters).forEach(sbdash.redraw);
    const row = `#allocate-holdings [row-id="${CSS.escape(focused)}"]`;
    rowStyle.textContent =
      focused === null ? "" : `${row} { background: var(--accent-wash); font-weight: 600 }`;
  }

  document.addEventListener("sbdash:picked", ({ target, detail }) => {
    const ticker = detail.id ?? detail.customdata;
    if (!(target.id in painters) || typeof ticker !== "string") return;
    toggleFocus(ticker);
    if (focused !== null) sbdash.setProps("allocate-holdings", { scrollTo: { rowId: focused } });
  });

  function pickRow({ target }) {
    const row = target.closest("#allocate-holdings [row-id]");
    if (row)
      toggleFocus(
        dash_ag_grid
          .getApi("allocate-holdings")
          .getDisplayedRowAtIndex(Number(row.getAttribute("row-index"))).id,
      );
  }
  document.addEventListener("click", pickRow);
  document.addEventListener("keydown", (event) => {
    if (event.key === "Enter") pickRow(event);
    if (event.key === "Escape" && focused !== null) toggleFocus(null);
  });

  sbdash.pointLabel = (text, x, y) => ({
    text: `<b>${text}</b>`,
    x,
    y,
    showarrow: true,
    arrowhead: 0,
    arrowwidth: 1,
    arrowcolor: "#8d96a7",
    ax: 0,
    ay: -20,
    standoff: 3,
  });

  function withFocus(figure, ticker) {
    const { data, layout } = structuredClone(figure);
    let label = null;
    for (const trace of ticker ? data.filter(({ ids }) => ids) : []) {
      const at = trace.ids.indexOf(ticker);
      trace.selectedpoints = at < 0 ? [] : [at];
      trace.unselected = { marker: { opacity: DIMMED } };
      if (at < 0) continue;
      if (trace.marker?.size) trace.selected = { marker: { size: 14 } };
      const [, name] = trace.hovertext[at].match(/<b>(.*?)<\/b>/s);
      const x = trace.base ? trace.base[at] + trace.x[at] / 2 : trace.x[at];
      label = sbdash.pointLabel(name, x, trace.y[at]);
    }
    if (label) (layout.annotations ??= []).push(label);
    return { data, layout };
  }

  function showRound(index) {
    round = index;
    sbdash.redraw("allocate-trajectories");
  }

  const following = (figure) => withFocus(figure, focused);
  const painters = {
    "allocate-drift": following,
    "allocate-changes": following,
    "allocate-parity": following,
    "allocate-selection": following,
    "allocate-risks": following,
    "allocate-weights": (views) => following(views[sbdash.views["allocate-weights"]] ?? views.Asset),
    "allocate-trajectories": (packed) => {
      if (packed !== played) [played, round] = [packed, 0];
      sbdash.showInPlayer({ run: packed, at: round, choose: showRound });
      return sbdash.roundFigure(packed, round, focused);
    },
  };
  Object.assign((sbdash.painters ??= {}), painters);
})((window.sbdash ??= {}));
