// A field joins a control to one setting, and shows its hint and its error.
(function (sbdash) {
  const h = (...element) => React.createElement(...element);
  const listeners = new Set();
  const subscribe = (listener) => {
    listeners.add(listener);
    return () => listeners.delete(listener);
  };

  // After any change to the settings, the dataset or the errors.
  sbdash.notify = () => listeners.forEach((listener) => listener());
  const useWatched = (read) => React.useSyncExternalStore(subscribe, read);
  sbdash.useSetting = (name) => useWatched(() => sbdash.settings?.[name]);
  sbdash.useDataset = () => useWatched(() => sbdash.dataset);

  // Twelve digits, so that 0.07 × 100 shows as 7.
  sbdash.scaled = (value, factor) =>
    typeof value === "number" && factor !== 1 ? Number((value * factor).toPrecision(12)) : value;

  sbdash.Field = function ({ name, control, prop = "value", scale = 1, label, hint, children }) {
    const value = sbdash.useSetting(name);
    const error = useWatched(() => sbdash.errorOf(name));
    const [box, message] = [React.useRef(), React.useRef()];
    // Most controls start folded away, and need not delay the first result.
    const [awake, setAwake] = React.useState(false);
    const known = value !== undefined;
    React.useEffect(() => {
      if (known && box.current.checkVisibility()) setAwake(true);
      else if (known) sbdash.whenIdle(() => setAwake(true), 2000);
    }, [known]);
    React.useEffect(() => {
      // CSS could ask this with :has(), but would then ask again for every node that a chart draws.
      for (let node = box.current; (node = node.parentElement?.closest("[data-when]")); ) {
        node.classList.toggle("holds-error", node.querySelector(".invalid") !== null);
      }
      message.current?.closest("details")?.setAttribute("open", "");
      message.current?.scrollIntoView({ block: "nearest" });
    }, [error]);

    const setProps = ({ [prop]: edited }) => {
      if (edited === undefined) return;
      const next = sbdash.scaled(edited, 1 / scale) ?? sbdash.setup.defaults[name];
      if (!sbdash.same(next, sbdash.settings[name])) sbdash.change({ [name]: next });
    };
    const props = {
      ...control?.props,
      id: `setting-${name}`,
      [prop]: sbdash.scaled(value, scale),
      setProps,
    };
    const text = typeof hint === "string" ? hint : hint[value];
    return h(
      "div",
      { ref: box, className: error ? "field invalid" : "field", "data-field": name },
      label && h("div", { className: "label" }, label),
      control && awake && h(window[control.namespace][control.type], props),
      children,
      text && h("p", { className: "hint" }, text),
      h(
        "p",
        { id: `${name}-field-error`, className: "field-error", ref: error ? message : null },
        error,
      ),
    );
  };
})((window.sbdash ??= {}));
