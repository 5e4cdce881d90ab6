// Fills a page's parts from a result: what is in sight first, and only what has changed. What is in
// a folded tab waits until it is wanted.
(function (sbdash) {
  const IDLE_MS = 400;
  const charts = new Map(); // by id, as the server sent them
  const revisions = new Map(); // by id, of the figure that was last handed to Plotly
  let playing = false;
  let catchUp = null;

  // By chart id: turns what the server sent into a figure. Others are drawn as they came.
  sbdash.painters ??= {};

  sbdash.redraw = (id) => {
    if (!charts.get(id)) return;
    const paint = sbdash.painters[id] ?? structuredClone; // Plotly writes into what it is given
    const figure = paint(charts.get(id));
    revisions.set(id, (figure.layout.datarevision = (revisions.get(id) ?? 0) + 1));
    sbdash.setProps(id, { figure });
  };

  const placeOf = (id) =>
    document.getElementById(`${id.replace(/-mount$/, "")}-card`) ?? document.getElementById(id);
  const isFolded = ([id]) => placeOf(id)?.closest(".tab-panel[data-folded]");

  // A card that is hidden now may be about to show, so it counts as in sight.
  function inSight(id) {
    const card = placeOf(id);
    if (!card?.offsetHeight) return true;
    const { top, bottom } = card.getBoundingClientRect();
    return bottom > 0 && top < innerHeight;
  }

  function fill(study, [id, props]) {
    study.filled[id] = props;
    if (!("chart" in props)) return sbdash.setProps(id, props);
    charts.set(id, props.chart);
    sbdash.redraw(id);
  }

  // `parts` holds properties by id. `done` is called once they show, unless a newer result came,
  // and is told whether that includes those out of sight.
  sbdash.showParts = (study, parts, done) => {
    const { arrived } = study;
    study.filled ??= {};
    study.folded = [];
    const [first, seen, unseen] = [[], [], []];
    for (const part of Object.entries(parts)) {
      const [id, props] = part;
      if (sbdash.same(props, study.filled[id])) continue;
      if (isFolded(part)) study.folded.push(part);
      else if (!inSight(id)) unseen.push(part);
      // Tables are slow to fill, so they wait even when they are in sight.
      else (props.rowData || props.wanted ? seen : first).push(part);
    }
    first.forEach((part) => fill(study, part));

    // One at a time, so that the next change never waits for all of them.
    const fillWhenIdle = (rest, then) => {
      if (!rest.length) return then();
      sbdash.whenIdle(() => {
        if (study.arrived !== arrived) return;
        fill(study, rest[0]);
        fillWhenIdle(rest.slice(1), then);
      }, IDLE_MS);
    };
    const finish = () => fillWhenIdle(unseen, () => done(true));
    catchUp = null;
    fillWhenIdle(seen, () => {
      if (!playing) return finish();
      catchUp = finish;
      done(false);
    });
  };

  // Fills the tab that was opened, or with `all` every tab, and waits for their charts.
  sbdash.unfold = async ({ all = false } = {}) => {
    const study = sbdash.studies[sbdash.page];
    const wanted = study?.folded?.filter((part) => all || !isFolded(part)) ?? [];
    if (wanted.length) study.folded = study.folded.filter((part) => !wanted.includes(part));
    wanted.forEach((part) => fill(study, part));
    const isDrawn = ([id]) =>
      !charts.get(id) ||
      document.querySelector(`#${id} .js-plotly-plot`)?.layout.datarevision === revisions.get(id);
    while (!wanted.every(isDrawn)) await new Promise(requestAnimationFrame);
  };

  // While dates are played, what is out of sight waits for the last of them.
  sbdash.skipUnseen = (skipping) => {
    playing = skipping;
    catchUp?.();
    catchUp = null;
  };
})((window.sbdash ??= {}));
