// Fills a page's parts from a result: what is in sight first, and only what has changed.
(function (sbdash) {
  const IDLE_MS = 400;
  const PHONE_WIDTH = 520;
  const charts = new Map(); // by id, as the server sent them
  let catchUp = null;

  // By chart id: turns what the server sent into a figure. Others are drawn as they came.
  sbdash.painters ??= {};

  sbdash.redraw = (id) => {
    if (!charts.get(id)) return;
    const paint = sbdash.painters[id] ?? sbdash.fitted;
    sbdash.setProps(id, { figure: paint(charts.get(id)) });
  };

  // A copy, because Plotly writes into what it is given. A phone gets the layout in `meta.narrow`.
  sbdash.fitted = (figure) => {
    const { data, layout } = structuredClone(figure);
    const narrow = (innerWidth < PHONE_WIDTH && layout.meta?.narrow) || {};
    for (const [name, part] of Object.entries(narrow)) layout[name] = { ...layout[name], ...part };
    return { data, layout };
  };

  const phone = matchMedia(`(width < ${PHONE_WIDTH}px)`);
  phone.addEventListener("change", () => [...charts.keys()].forEach(sbdash.redraw));

  // A card that is hidden now may be about to show, so it counts as in sight.
  function inSight(id) {
    const card = document.getElementById(`${id}-card`);
    if (!card || card.hidden) return true;
    const { top, bottom } = card.getBoundingClientRect();
    return bottom > 0 && top < innerHeight && !card.closest(".tab-panel[data-folded]");
  }

  function fill(study, parts, wanted) {
    for (const [id, props] of Object.entries(parts)) {
      if (props === study.later[id] || !wanted(id, props)) continue;
      const changed = !sbdash.same(props, study.later[id]);
      study.later[id] = props;
      if (changed && "chart" in props) {
        charts.set(id, props.chart);
        sbdash.redraw(id);
      } else if (changed) sbdash.setProps(id, props);
    }
  }

  // `parts` holds properties by id. `done` is called once they show, unless a newer result came.
  sbdash.showParts = (study, parts, done) => {
    const { arrived } = study;
    study.later ??= {};
    // Tables are slow to fill, so they wait even when they are in sight.
    fill(study, parts, (id, props) => !props.rowData && !props.wanted && inSight(id));
    sbdash.whenIdle(() => {
      if (study.arrived !== arrived) return;
      fill(study, parts, (id) => !catchUp || inSight(id));
      if (catchUp) catchUp = () => fill(study, parts, () => true);
      done();
    }, IDLE_MS);
  };

  // While dates are played, what is out of sight waits for the last of them.
  sbdash.skipUnseen = (skipping) => {
    catchUp?.();
    catchUp = skipping ? () => {} : null;
  };
})((window.sbdash ??= {}));
