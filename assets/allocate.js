// The Allocate page: the trajectories, round by round, and one ticker followed across the charts.
(function (sbdash) {
  const h = (...element) => React.createElement(...element);
  const DIMMED = 0.3;
  const LEVELS = 127; // positions arrive as signed bytes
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

  const label = (text, x, y) => ({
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
      (layout.annotations ??= []).push(label(name, trace.x[at], trace.y[at]));
    }
    return { data, layout };
  }

  // A spin that ends up makes its move, so it sides with holding when the move is a purchase.
  const isHeld = (round, spin) => Boolean(round.up[spin]) === round.moves[spin] > 0;

  function describe(round, spin) {
    const move = round.moves[spin];
    if (round.bits) return `bit ${round.bits[spin]}: ${round.up[spin] ? "set" : "clear"}`;
    const units = `${Math.abs(move)} unit${Math.abs(move) === 1 ? "" : "s"}`;
    return `${move > 0 ? "add" : "drop"} ${units}: ${round.up[spin] ? "yes" : "no"}`;
  }

  // One trace for many spins, with gaps between them, is far quicker than a trace for each.
  function lines(packed, round, levels, spins, style) {
    const trace = {
      type: "scatter",
      mode: "lines",
      x: [],
      y: [],
      text: [],
      customdata: [],
      ...style,
      hovertemplate: "%{text}<br>x = %{y:.2f} at step %{x}<extra></extra>",
    };
    const samples = round.steps.length;
    for (const spin of spins) {
      const asset = round.assets[spin];
      const text = `<b>${packed.names[asset]}</b>, ${describe(round, spin)}`;
      const path = levels.subarray(spin * samples, (spin + 1) * samples);
      for (let at = 0; at <= samples; at++) {
        if (path[at] === path[at - 1] && path[at] === path[at + 1]) continue; // resting at a wall
        trace.x.push(round.steps[at] ?? null);
        trace.y.push(at < samples ? path[at] * round.scale : null);
        trace.text.push(text);
        trace.customdata.push(packed.tickers[asset]);
      }
    }
    return trace;
  }

  function roundFigure(packed, index, ticker) {
    const { layout } = structuredClone(packed.figure);
    const round = packed.rounds[Math.min(index, packed.rounds.length - 1)];
    if (!round) return { data: [], layout };

    const levels = Int8Array.from(atob(round.positions), (byte) => byte.charCodeAt(0));
    const reach = 1.08 * LEVELS * round.scale;
    layout.yaxis.range = [-reach, reach];
    const spins = [...round.up.keys()];
    const ofTicker = spins.filter((spin) => packed.tickers[round.assets[spin]] === ticker);
    const width = spins.length > 60 ? 0.8 : 1.4;
    const opacity = ticker ? DIMMED : spins.length > 60 ? 0.7 : 0.9;
    const data = [];
    for (const [name, held, color] of [
      ["Dropped", false, packed.colours.dropped],
      ["Held", true, packed.colours.held],
    ]) {
      const side = (spin) => isHeld(round, spin) === held;
      data.push(
        lines(packed, round, levels, spins.filter(side), { name, opacity, line: { color, width } }),
      );
      if (!ofTicker.some(side)) continue;
      const style = { showlegend: false, zorder: 1, line: { color, width: 3 } };
      data.push(lines(packed, round, levels, ofTicker.filter(side), style));
    }
    if (ofTicker.length) {
      const [spin] = ofTicker;
      const at = Math.floor(round.steps.length * 0.8);
      const height = levels[spin * round.steps.length + at] * round.scale;
      const name = packed.names[round.assets[spin]];
      layout.annotations = [{ ...label(name, round.steps[at], height), ay: height > 0 ? 20 : -20 }];
    } else if (ticker) layout.annotations = [packed.absent];
    data.push({
      type: "scatter",
      mode: "lines",
      name: "Pump",
      x: round.steps,
      y: round.pump,
      yaxis: "y2",
      hoverinfo: "skip",
      line: { color: packed.colours.pump, width: 1.5, dash: "dot" },
    });
    return { data, layout };
  }

  sbdash.drawAllocation = (selection, weights, packed, index, ticker) => {
    const { callback_context: context, no_update: unchanged } = dash_clientside;
    const changed = (id) => context.triggered.some(({ prop_id: source }) => source.startsWith(id));
    const paths = roundFigure(packed, index, ticker);
    if (changed("allocate-trajectories")) {
      const rounds = packed.rounds.map(({ utility, spins, up, bits, steps }) => ({
        utility,
        spins,
        kind: bits ? "bit" : "promising move",
        drawn: up.length,
        read: steps.at(-1),
      }));
      sbdash.setProps("allocate-round", { rounds });
    } else if (changed("allocate-round")) return [unchanged, unchanged, paths];
    return [withFocus(selection, ticker), withFocus(weights, ticker), paths];
  };

  sbdash.RoundStepper = function ({ id, rounds, value, setProps }) {
    const { ActionIcon } = MantineCore;
    const at = Math.min(value, rounds.length - 1);
    if (at < 0) return h("div", { id, className: "stepper" });
    const { utility, spins, kind, drawn, read } = rounds[at];
    const step = (name, label, to) =>
      h(
        ActionIcon,
        {
          id: `${id}-${name}`,
          variant: "default",
          size: 24,
          "aria-label": label,
          title: label,
          onClick: () => setProps({ value: (to + rounds.length) % rounds.length }),
        },
        h("span", { className: `icon ${name}` }),
      );
    const shown = drawn < spins ? `${drawn} of ${spins.toLocaleString("en")}` : spins;
    const facts = [
      `${shown} ${kind}${spins === 1 ? "" : "s"}`,
      `read at step ${read.toLocaleString("en")}`,
      `utility ${utility?.toFixed(6).replace("-", "−") ?? "unknown"}`,
    ];
    return h(
      "div",
      { id, className: "stepper" },
      rounds.length > 1 &&
        h(
          ActionIcon.Group,
          null,
          step("back", "Previous round", at - 1),
          step("forward", "Next round", at + 1),
        ),
      h(
        "span",
        { role: "status" },
        h("strong", null, `Round ${at + 1} of ${rounds.length}`),
        ` · ${facts.join(" · ")}`,
      ),
    );
  };
})((window.sbdash ??= {}));
