// A click on a portfolio, in a chart or in the table, adopts its settings.
(function (sbdash) {
  const CHARTS = ["frontier-chart", "frontier-tax", "frontier-weights"];
  const adopt = (at) => {
    const points = sbdash.studies.frontier.shown?.parts["frontier-points"].data;
    sbdash.change(points?.find((point) => point.at === at)?.changes);
  };
  document.addEventListener("sbdash:picked", ({ target, detail }) => {
    if (CHARTS.includes(target.id)) adopt(detail.customdata);
  });
  sbdash.frontierRowClicked = (cell) => adopt(cell ? Number(cell.rowId) : null);
})((window.sbdash ??= {}));
