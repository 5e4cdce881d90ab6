// The Allocate page: one ticker followed across the charts.
(function (sbdash) {
  const DIMMED = 0.3;
  const PHONE_WIDTH = 520;
  const rowStyle = document.head.appendChild(document.createElement("style"));
  let focused = null;

  function toggleFocus(ticker) {
    focused = ticker === focused ? null : ticker;
    sbdash.setProps("allocate-focus", { data: focused });
    const row = `#allocate-holdings [row-id="${CSS.escape(focused)}"]`;
    rowStyle.textContent =
      focused === null ? "" : `${row} { background: var(--accent-wash); font-weight: 600 }`;
  }

  sbdash.pickTicker = () => {
    const [{ prop_id: source, value }] = dash_clientside.callback_context.triggered;
    const ticker = value?.points[0].id ?? value?.points[0].customdata;
    if (ticker === undefined) return;
    toggleFocus(ticker);
    if (focused !== null) sbdash.setProps("allocate-holdings", { scrollTo: { rowId: focused } });
    // Dash would not report a second click on the same point.
    sbdash.setProps(source.split(".")[0], { clickData: null });
  };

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
    const { data, layout } = structuredClone(figure); // Plotly writes into what it is given
    for (const [name, part] of Object.entries(innerWidth < PHONE_WIDTH ? layout.meta.narrow : {})) {
      Object.assign(layout[name], part);
    }
    for (const trace of ticker ? data.filter(({ ids }) => ids) : []) {
      const at = trace.ids.indexOf(ticker);
      trace.selectedpoints = at < 0 ? [] : [at];
      trace.unselected = { marker: { opacity: DIMMED } };
      if (at < 0) continue;
      if (trace.marker?.size) trace.selected = { marker: { size: 14 } };
      const name = (trace.hovertext ?? trace.text)[at];
      (layout.annotations ??= []).push(sbdash.pointLabel(name, trace.x[at], trace.y[at]));
    }
    return { data, layout };
  }

  sbdash.drawAllocation = (selection, weights, packed, index, ticker) => {
    const { callback_context: context, no_update: unchanged } = dash_clientside;
    const changed = (id) => context.triggered.some(({ prop_id: source }) => source.startsWith(id));
    const paths = sbdash.roundFigure(packed, index, ticker);
    if (changed("allocate-trajectories")) {
      const rounds = packed.rounds.map((round) => ({ ...round, positions: null }));
      sbdash.setProps("allocate-round", { run: { rounds, inPercent: packed.inPercent } });
    } else if (changed("allocate-round")) return [unchanged, unchanged, paths];
    return [withFocus(selection, ticker), withFocus(weights, ticker), paths];
  };
})((window.sbdash ??= {}));
