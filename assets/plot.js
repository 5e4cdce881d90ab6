// A Plotly figure. `dcc.Graph` would draw it twice on its arrival, and an empty one before that.
(function (sbdash) {
  const h = (...element) => React.createElement(...element);
  const CONFIG = { displayModeBar: false, showSendToCloud: false, showTips: false };
  const NARROW = 415; // pixels, below which a chart takes the layout in its `meta.narrow`
  const NOT_LOADED = "The script that draws the charts did not load. Reload the page.";

  // Its first run holds the page up for half a second or more. So it is fetched with the page, and
  // run while the server works on the first result.
  const src = document.currentScript.dataset.plotly;
  const loaded = new Promise((start) => (sbdash.startPlotly = start)).then(
    () =>
      new Promise((done) => {
        document.head.append(Object.assign(document.createElement("script"), { src, onload: done, onerror: done }));
      }),
  );

  sbdash.plotlyLoaded = loaded;

  const isNarrow = (width) => width > 0 && width < NARROW;

  // A copy, because Plotly writes the ranges that it chooses into the layout.
  function fitted(layout, width) {
    const copy = { ...structuredClone(layout), autosize: true };
    const narrow = (isNarrow(width) && copy.meta?.narrow) || {};
    for (const [name, part] of Object.entries(narrow)) copy[name] = { ...copy[name], ...part };
    return copy;
  }

  function draw(plot, figure) {
    if (!window.Plotly) return void (plot.textContent = NOT_LOADED);
    const isNew = !plot.data;
    const width = plot.clientWidth;
    plot.refit = (to) =>
      figure.layout.meta?.narrow && isNarrow(to) !== isNarrow(width) && draw(plot, figure);
    Plotly.react(plot, figure.data, fitted(figure.layout, width), CONFIG);
    if (!isNew) return;
    plot.on("plotly_click", ({ points: [detail] }) =>
      plot.parentNode.dispatchEvent(new CustomEvent("sbdash:picked", { bubbles: true, detail })),
    );
    keepLegendInPlace(plot);
    plot.dispatchEvent(new Event("sbdash:drawn", { bubbles: true }));
  }

  // When a legend needs fewer lines than before, Plotly takes the margin in but leaves the legend
  // where it was, over the data. A second drawing puts it right.
  function keepLegendInPlace(plot) {
    const topMargin = () => Number(plot.querySelector(".nsewdrag")?.getAttribute("y"));
    let last = topMargin();
    plot.on("plotly_afterplot", () => {
      const before = last;
      last = topMargin();
      if (last < before && plot.querySelector(".legend")) setTimeout(() => plot.data && Plotly.redraw(plot));
    });
  }

  function followWidth(plot) {
    const observer = new ResizeObserver(([{ contentRect }]) => {
      plot.refit?.(contentRect.width);
      const drawn = plot.querySelector(".main-svg")?.getAttribute("width");
      if (drawn && contentRect.width && Math.abs(contentRect.width - drawn) >= 1) {
        Plotly.Plots.resize(plot).catch(() => {}); // it was hidden again
      }
    });
    observer.observe(plot);
    return () => {
      observer.disconnect();
      window.Plotly?.purge(plot);
    };
  }

  sbdash.Plot = function ({ id, figure, height }) {
    const plot = React.useRef();
    React.useEffect(() => followWidth(plot.current), []);
    React.useEffect(() => {
      if (!figure) return undefined;
      let isCurrent = true;
      sbdash.startPlotly();
      loaded.then(() => isCurrent && draw(plot.current, figure));
      return () => (isCurrent = false);
    }, [figure]);
    const style = { height };
    return h("div", { id, className: "chart", style }, h("div", { ref: plot, style }));
  };
})((window.sbdash ??= {}));
