// The chart of one round of SB, from what figures/trajectories.py packed.
(function (sbdash) {
  const LEVELS = 127; // positions arrive as signed bytes
  // The tolerance is in levels, which are a little under a pixel. The stride is the most samples
  // between the points that answer the pointer. Plotly's time goes by points, and a crowd hides detail.
  const FINE = { tolerance: 0.7, stride: 12 };
  const COARSE = { tolerance: 2, stride: 40 };
  const OVERHANG = 0.01; // of the axis
  const DIMMED = 0.25;
  const CROWDED = 60;
  const UNITS = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });

  // The samples of a path that a line needs to stay within the tolerance of all of them.
  function corners(path, { tolerance, stride }) {
    const kept = [0];
    let [low, high] = [-Infinity, Infinity];
    for (let at = 1; at < path.length; at++) {
      const from = kept.at(-1);
      const slope = (path[at] - path[from]) / (at - from);
      if (slope < low || slope > high || at - from > stride) {
        kept.push(--at);
        [low, high] = [-Infinity, Infinity];
      } else {
        low = Math.max(low, slope - tolerance / (at - from));
        high = Math.min(high, slope + tolerance / (at - from));
      }
    }
    return [...kept, path.length - 1];
  }

  function describe(round, spin) {
    const [move, taken] = [round.moves[spin], round.taken[spin]];
    if (round.bits) return `bit ${round.bits[spin]}: ${taken ? "set" : "clear"}`;
    const size = UNITS.format(Math.abs(move));
    const units = `${size} unit${size === "1" ? "" : "s"}`;
    return `${move > 0 ? "add" : "drop"} ${units}: ${taken ? "yes" : "no"}`;
  }

  // The groups of lines, from back to front. Those of the first run are the answer's.
  function groups({ answer }, round, refining) {
    if (!refining) return answer;
    const count = (side) => round.sides.filter((own) => own === side).length;
    const whole = round.sides.length === round.spins;
    return [
      [0, "Unchanged"],
      [-1, "Cut"],
      [1, "Raised"],
    ].map(([side, name]) => ({ side, name: whole ? `${name} (${count(side)})` : name }));
  }

  // One unbroken line is far quicker to draw than one for each spin. So it runs to and fro, and
  // turns just outside the axis.
  function lines(packed, round, pathOf, spins, style) {
    const [x, y, text, customdata] = [[], [], [], []];
    const detail = spins.length > CROWDED ? COARSE : FINE;
    const [first, last] = [round.pump[0], round.pump.at(-1)];
    const overhang = OVERHANG * (last - first);
    for (const [place, spin] of spins.entries()) {
      const asset = round.assets[spin];
      const label = `<b>${packed.names[asset] ?? "Benchmark"}</b>, ${describe(round, spin)}`;
      const path = pathOf(spin);
      const points = [
        [first - overhang, path[0]],
        ...corners(path, detail).map((at) => [round.pump[at], path[at]]),
        [last + overhang, path.at(-1)],
      ];
      for (const [pump, level] of place % 2 ? points.reverse() : points) {
        x.push(pump);
        y.push(level * round.scale);
        text.push(label);
        customdata.push(packed.tickers[asset]);
      }
    }
    const hovertemplate = "%{text}<br>At %{y:.2f} when the pump is %{x:.2f}<extra></extra>";
    return { type: "scatter", mode: "lines", x, y, text, customdata, hovertemplate, ...style };
  }

  function utilityTrace(packed, round) {
    const shown = packed.inPercent ? "%{y:.4~%}" : "%{y:.6~r}";
    return {
      type: "scatter",
      mode: "lines",
      name: packed.measure,
      showlegend: false,
      xaxis: "x2",
      yaxis: "y2",
      x: round.pump,
      y: round.utilities ?? round.pump.map(() => round.utility),
      line: { color: packed.colours.up, width: 2 },
      hovertemplate: `${packed.measure} ${shown} at a pump of %{x:.2f}<extra></extra>`,
    };
  }

  // On the way, the signs may break the limits by far, which would flatten the rest of the line.
  function utilityRange(round) {
    const utilities = (round.utilities ?? []).filter((value) => value !== null);
    const ends = [utilities[0] ?? round.utility, utilities.at(-1) ?? round.utility, round.utility];
    const [low, high] = [Math.min(...ends), Math.max(...ends)];
    const span = high - low || Math.abs(high) || 1;
    const bottom = Math.max(Math.min(low, ...utilities), low - 0.2 * span);
    const top = Math.min(Math.max(high, ...utilities), high + 2 * span);
    return [bottom - 0.05 * span, top + 0.05 * span];
  }

  function markFork(layout, pump, color) {
    const line = { color, width: 1, dash: "dot" };
    layout.shapes = [{ type: "line", x0: pump, x1: pump, yref: "paper", y0: 0, y1: 1, line }];
    // Beside the line, on the side of the calm, unless there is no room there.
    const early = pump - layout.xaxis.range[0] < 0.25 * (layout.xaxis.range[1] - pump);
    const place = { x: pump, yref: "paper", y: 0, yanchor: "bottom" };
    const side = { xanchor: early ? "left" : "right", align: early ? "left" : "right" };
    layout.annotations.push({ text: "Fork<br>begins", font: { size: 11 }, ...place, ...side });
  }

  sbdash.roundFigure = (packed, at, ticker) => {
    const { layout } = structuredClone(packed.figure); // Plotly writes into what it is given
    const round = packed.rounds[at];
    if (!round) return { data: [], layout };

    const samples = round.pump.length;
    const bytes = atob(round.positions);
    const levels = new Int8Array(bytes.length).map((_, at) => bytes.charCodeAt(at));
    const pathOf = (spin) => levels.subarray(spin * samples, (spin + 1) * samples);
    const reach = 1.06 * LEVELS * round.scale;
    layout.yaxis.range = [-reach, reach];
    layout.xaxis.range = [round.pump[0], round.pump.at(-1)];
    layout.xaxis2.range = [...layout.xaxis.range];
    layout.yaxis2.range = utilityRange(round);
    layout.annotations = [];
    if (round.fork !== null) markFork(layout, round.fork, packed.colours.still);

    const spins = [...round.taken.keys()];
    const picked = spins.filter((spin) => ticker && packed.tickers[round.assets[spin]] === ticker);
    const [data, front] = [[], []];
    const { down, still, up } = packed.colours;
    for (const { side, name } of groups(packed, round, at > 0)) {
      const color = [down, still, up][side + 1];
      const belongs = (spin) => round.sides[spin] === side;
      const members = spins.filter(belongs);
      const faint = members.length > CROWDED || side === 0;
      const style = {
        name,
        opacity: ticker ? DIMMED : faint ? 0.7 : 1,
        line: { color, width: faint ? 0.6 : 1.4, simplify: false },
      };
      if (members.length) data.push(lines(packed, round, pathOf, members, style));
      const bold = { showlegend: false, line: { color, width: 3 } };
      const own = picked.filter(belongs);
      if (own.length) front.push(lines(packed, round, pathOf, own, bold));
    }
    if (picked.length) {
      const sample = Math.floor(samples * 0.8);
      const height = pathOf(picked[0])[sample] * round.scale;
      const name = packed.names[round.assets[picked[0]]];
      const label = sbdash.pointLabel(name, round.pump[sample], height);
      layout.annotations.push({ ...label, ay: height > 0 ? 20 : -20 });
    } else if (ticker) layout.annotations.push(packed.absent);
    if (at === 0) layout.xaxis.title.text += `<br>${packed.caption}`;
    layout.showlegend = true;
    layout.legend.traceorder = "reversed";
    return { data: [...data, ...front, utilityTrace(packed, round)], layout };
  };
})((window.sbdash ??= {}));
