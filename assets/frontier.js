// A click on a portfolio, in a chart or in the table, adopts its γ.
(function (sbdash) {
  const adopt = (gamma) => {
    if (typeof gamma === "number") sbdash.change({ gamma });
  };
  sbdash.frontierPointClicked = (click) => adopt(click?.points[0]?.customdata);
  sbdash.frontierRowClicked = (cell) => adopt(cell ? Number(cell.rowId) : null);
})((window.sbdash ??= {}));
