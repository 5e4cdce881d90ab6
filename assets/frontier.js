// A click on a portfolio, in a chart or in the table, adopts its γ.
(function (sbdash) {
  const adopt = (gamma) => {
    if (typeof gamma === "number") sbdash.change({ gamma });
  };
  sbdash.frontierPointClicked = (chart, click) => {
    if (!click) return;
    adopt(click.points[0].customdata);
    sbdash.setProps(chart, { clickData: null }); // or a second click on the point goes unreported
  };
  sbdash.frontierRowClicked = (cell) => adopt(cell ? Number(cell.rowId) : null);
})((window.sbdash ??= {}));
