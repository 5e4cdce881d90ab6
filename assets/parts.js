// Fills a page's parts from its result: only those that changed, and those in sight first. A part
// that has to wait is dimmed, and is filled as soon as it is scrolled to, opened or exported.
(function (sbdash) {
  const IDLE_MS = 400;
  const DIM_AFTER_MS = 300;
  const charts = new Map(); // by id, as the server sent them
  const figures = new Map(); // by id, as they were last painted
  let revisions = 0;
  let playing = false;

  // By chart id: turns what the server sent into a figure. Others are drawn as they came.
  sbdash.painters ??= {};
  const whenIdle = (task, timeout) =>
    window.requestIdleCallback ? requestIdleCallback(task, { timeout }) : setTimeout(task, 50);

  sbdash.redraw = (id) => {
    if (!charts.get(id)) return;
    const paint = sbdash.painters[id] ?? structuredClone; // Plotly writes into what it is given
    const figure = paint(charts.get(id));
    figure.layout.datarevision = ++revisions;
    figures.set(id, figure);
    sbdash.setProps(id, { figure });
  };

  // The figure of the page's result, whether or not Plotly has drawn it yet.
  sbdash.figureOf = (id) => charts.get(id) && figures.get(id);

  const placeOf = (id) =>
    document.getElementById(`${id.replace(/-mount$/, "")}-card`) ?? document.getElementById(id);
  const isFolded = (id) => placeOf(id)?.closest(".tab-panel[data-folded]");
  const currentStudy = () => sbdash.studies[sbdash.page];
  const waitingIn = (study) => [...(study?.waiting?.keys() ?? [])];

  // A card that is hidden now may be about to show, so it counts as in sight.
  function inSight(id) {
    if (isFolded(id)) return false;
    const card = placeOf(id);
    if (!card?.offsetHeight) return true;
    const { top, bottom } = card.getBoundingClientRect();
    return bottom > 0 && top < innerHeight;
  }

  function fill(study, id) {
    const [before, props] = [study.filled[id], study.waiting.get(id)];
    study.filled[id] = props;
    study.waiting.delete(id);
    // A grid that is given its columns again draws every cell anew.
    const isNew = ([name, value]) => !sbdash.same(value, before?.[name]);
    if (!("chart" in props)) return sbdash.setProps(id, Object.fromEntries(Object.entries(props).filter(isNew)));
    charts.set(id, props.chart);
    sbdash.redraw(id);
  }

  function fillAll(study, ids) {
    ids.forEach((id) => fill(study, id));
    if (study.dimmed?.length) dim(study);
    study.onFilled();
  }

  function dim(study) {
    study.dimmed?.forEach((place) => delete place.dataset.behind);
    study.dimmed = waitingIn(study).map(placeOf).filter(Boolean);
    study.dimmed.forEach((place) => (place.dataset.behind = ""));
  }

  // One at a time, so that the next change never waits for all of them. While the result keeps
  // changing, what is out of sight waits for the last one.
  function fillWhenIdle(study) {
    if (study.filling || sbdash.isFilled(study)) return;
    study.filling = true;
    whenIdle(() => {
      study.filling = false;
      const waiting = waitingIn(study).filter((id) => !isFolded(id));
      const isMoving = playing || (sbdash.dragging && study.busy);
      const next = waiting.find(inSight) ?? (isMoving ? null : waiting[0]);
      if (!next) return;
      fillAll(study, [next]);
      fillWhenIdle(study);
    }, IDLE_MS);
  }

  // All but what is in a folded tab.
  sbdash.isFilled = (study) => waitingIn(study).every(isFolded);

  // `onFilled` is called each time that some parts have been filled.
  sbdash.showParts = (study, onFilled) => {
    const filled = (study.filled ??= {});
    const changed = Object.entries(study.shown.parts).filter(
      ([id, props]) => !sbdash.same(props, filled[id]),
    );
    Object.assign(study, { waiting: new Map(changed), onFilled });
    // Tables are slow to fill, so they wait even when they are in sight.
    const isUrgent = ([id, { eager, rowData, wanted }]) => eager || (!rowData && !wanted && inSight(id));
    fillAll(study, changed.filter(isUrgent).map(([id]) => id));
    fillWhenIdle(study);
    study.dimming ??= setTimeout(() => {
      study.dimming = null;
      dim(study);
    }, DIM_AFTER_MS);
  };

  // Fills what has come into sight, or with `all` the whole page.
  sbdash.catchUp = ({ all = false } = {}) => {
    const study = currentStudy();
    const wanted = waitingIn(study).filter((id) => all || inSight(id));
    if (wanted.length) fillAll(study, wanted);
    if (study) fillWhenIdle(study);
    sbdash.reviewOnDemand();
  };

  sbdash.isPlaying = () => playing;
  sbdash.setPlaying = (now) => {
    playing = now;
    sbdash.catchUp();
  };

  addEventListener("scroll", () => sbdash.catchUp(), { passive: true });
})((window.sbdash ??= {}));
