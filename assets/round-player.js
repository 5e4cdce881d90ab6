// Under the trajectories: Play, the steps between rounds, and what the round achieved.
(function (sbdash) {
  const h = (...element) => React.createElement(...element);
  const PLAY_MS = 5000;

  const signed = (text) => text.replace("-", "−");
  const digits = (value, most) => String(Number(value.toPrecision(most)));

  function utilityText(value, inPercent) {
    if (typeof value !== "number") return "not read yet";
    return signed(inPercent ? `${digits(100 * value, 4)}%` : digits(value, 6));
  }

  function gainText(gain, inPercent) {
    const size = inPercent ? `${digits(10_000 * gain, 2)} bp` : digits(gain, 2);
    return signed(gain > 0 ? `+${size}` : size);
  }

  function summary({ rounds, inPercent, measure }, at) {
    const round = rounds[at];
    const utility = `${measure.toLowerCase()} ${utilityText(round.utility, inPercent)}`;
    if (at === 0) {
      const drawn = round.taken.length < round.spins ? `${round.taken.length} of ` : "";
      return ["First run", drawn + sbdash.counted(round.spins, "oscillator"), utility];
    }
    const gain = gainText(round.utility - rounds[at - 1].utility, inPercent);
    const title = `Refinement ${at} of ${rounds.length - 1}`;
    return [title, sbdash.counted(round.movesTaken, "move"), `${utility} (${gain})`];
  }

  // How far the run has been played, from 0 to 1, or null when all of it shows. The chart is not
  // drawn again for each frame: charts.css uncovers its lines by --unplayed.
  function usePlayback(box, round) {
    const [state, setState] = React.useState({});
    const { played = null, playing = false } = state.round === round ? state : {};
    React.useEffect(() => setState({}), [round]);
    React.useEffect(() => {
      if (!playing) return undefined;
      const start = performance.now() - played * PLAY_MS;
      let frame;
      const advance = () => {
        const share = (performance.now() - start) / PLAY_MS;
        setState((now) => (share >= 1 ? {} : { ...now, played: share }));
        frame = requestAnimationFrame(advance);
      };
      advance();
      return () => cancelAnimationFrame(frame);
    }, [playing, round]);
    React.useEffect(() => {
      const card = box.current.closest(".card");
      card.classList.toggle("playing", played !== null);
      card.style.setProperty("--unplayed", `${100 * (1 - (played ?? 1))}%`);
    }, [played]);
    const toggle = () => setState({ round, played: played ?? 0, playing: !playing });
    return { played, playing, toggle };
  }

  // The packed rounds, which of them is drawn, and how to draw another.
  let [shown, tell] = [{}, null];
  const subscribe = (listener) => {
    tell = listener;
    return () => (tell = null);
  };
  sbdash.showInPlayer = (state) => {
    shown = state;
    tell?.();
  };

  sbdash.RoundPlayer = function ({ id }) {
    const { run, at, choose } = React.useSyncExternalStore(subscribe, () => shown);
    const { ActionIcon } = MantineCore;
    const box = React.useRef();
    const rounds = run?.rounds ?? [];
    const round = rounds[at];
    const { played, playing, toggle } = usePlayback(box, round);
    if (!round) return h("div", { id, ref: box, className: "stepper" });

    const button = (name, label, onClick, icon = name) =>
      h(
        ActionIcon,
        { id: `${id}-${name}`, variant: "default", size: 26, "aria-label": label, title: label, onClick },
        h("span", { className: `icon ${icon}` }),
      );
    const step = (way) => () => choose((at + way + rounds.length) % rounds.length);
    const [title, ...facts] = summary(run, at);
    let words = facts.join(" · ");
    if (played !== null) {
      const [first, last] = [round.pump[0], round.pump.at(-1)];
      const pump = first + played * (last - first);
      const utility = round.utilities?.[round.pump.findLastIndex((sample) => sample <= pump)];
      words = `pump ${pump.toFixed(2)} · ${run.measure.toLowerCase()} ${utilityText(utility, run.inPercent)}`;
    }
    return h(
      "div",
      { id, ref: box, className: "stepper" },
      h(
        ActionIcon.Group,
        null,
        rounds.length > 1 && button("back", "Previous round", step(-1)),
        button("play", playing ? "Pause the run" : "Play the run", toggle, playing ? "pause" : "play"),
        rounds.length > 1 && button("forward", "Next round", step(1)),
      ),
      h("span", null, h("strong", { role: "status" }, title), ` · ${words}`),
    );
  };
})((window.sbdash ??= {}));
