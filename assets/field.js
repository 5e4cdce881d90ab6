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
  const useWatched = (sbdash.useWatched = (read) => React.useSyncExternalStore(subscribe, read));
  sbdash.useSetting = (name) => useWatched(() => sbdash.settings?.[name]);
  sbdash.useDataset = () => useWatched(() => sbdash.dataset);

  // Twelve digits, so that 0.07 × 100 shows as 7. A text is for the server to read, and one from
  // a box of percentages takes its sign along.
  sbdash.scaled = (value, factor) => {
    if (typeof value === "string" && factor !== 1) return value.replace(/\s*%?$/, factor < 1 ? "%" : "");
    return typeof value === "number" && factor !== 1 ? Number((value * factor).toPrecision(12)) : value;
  };

  // A setting with a variant has two fields, and one of them is in place at a time.
  const isPlaced = ({ name, variant = false }) =>
    (Boolean(sbdash.settings) && sbdash.isVaried(name)) === variant;
  // A wrong value shows even where its control would not, or it could never be mended.
  sbdash.showsField = (field) =>
    Boolean(sbdash.settings) &&
    isPlaced(field) &&
    (sbdash.applies(field.name) || Boolean(sbdash.errorOf(field.name)));

  sbdash.Field = (props) => (useWatched(() => isPlaced(props)) ? h(PlacedField, props) : null);

  function PlacedField(field) {
    const { name, control, prop = "value", scale = 1, label, hint, half, spacious } = field;
    const value = sbdash.useSetting(name);
    const error = useWatched(() => sbdash.errorOf(name));
    const shown = useWatched(() => sbdash.showsField(field));
    const tables = useWatched(() => sbdash.dataset?.tables);
    const message = React.useRef();
    // Most controls are never unfolded, and drawing them all takes longer than the first result.
    const wasSeen = React.useRef(false);
    const awake = (wasSeen.current ||= shown && (!field.foldedAway || Boolean(field.eager)));
    React.useEffect(() => {
      message.current?.closest("details")?.setAttribute("open", "");
      message.current?.scrollIntoView({ block: "nearest" });
    }, [error, awake]);

    const setProps = ({ [prop]: edited }) => {
      if (edited === undefined) return;
      const next = sbdash.scaled(edited, 1 / scale);
      if (!sbdash.same(next, sbdash.settings[name])) sbdash.change({ [name]: next });
    };
    // Where there is no room for the hint, it is the label's tooltip.
    const tip = hint && (half || !spacious);
    const hintId = `term-setting-${name}`;
    const props = {
      ...control?.props,
      id: `setting-${name}`,
      label: tip ? h("span", { "data-term": `setting-${name}` }, label) : label,
      [prop]: sbdash.scaled(value, scale),
      setProps,
    };
    // The dataset's dated tables of this kind. One that is chosen takes the control's place.
    const dated = Object.keys(tables ?? {}).filter((table) => tables[table] === name);
    const isDated = dated.includes(value);
    const datedChoice = {
      id: `setting-${name}-dated`,
      label: isDated ? props.label : null,
      "aria-label": isDated ? null : `${label}: a dated table`,
      placeholder: "Or one of the dataset's dated tables",
      mt: isDated ? 0 : 6,
      clearable: true,
      data: dated.map((table) => ({ value: table, label: `${table} (by date)` })),
      value: isDated ? value : null,
      onChange: (table) => sbdash.change({ [name]: table }),
    };
    const className = `field${error ? " invalid" : ""}${half ? " half" : ""}`;
    return h(
      "div",
      { className, hidden: !shown, "data-field": name },
      control && awake && !isDated && h(window[control.namespace][control.type], props),
      !awake && label, // for the browser's own search, which opens the fold
      awake && dated.length > 0 && h(MantineCore.Select, datedChoice),
      field.children,
      hint && h("p", { id: hintId, className: tip ? "tooltip" : "hint", hidden: tip }, hint),
      h(
        "p",
        { id: `${name}-field-error`, className: "field-error", ref: error ? message : null },
        error,
      ),
    );
  }
})((window.sbdash ??= {}));
