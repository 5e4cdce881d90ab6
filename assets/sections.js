// The sidebar's groups and folds. One shows while any of its fields does.
(function (sbdash) {
  const h = (...element) => React.createElement(...element);

  sbdash.Section = function ({ name, title, folded, opensWith, fields, children }) {
    const shown = () => fields.filter((field) => sbdash.showsField(field));
    const hidden = sbdash.useWatched(() => !shown().some((field) => field.label));
    const chosen = sbdash.useWatched(
      () => shown().filter((field) => sbdash.isChosen(field.name)).length,
    );
    const [unfolded, setUnfolded] = React.useState(false);
    // A goal that is of no use without this fold opens it.
    const fold = React.useRef();
    const isCalledFor = sbdash.useWatched(() => sbdash.settings?.goal === opensWith && Boolean(opensWith));
    React.useEffect(() => {
      if (isCalledFor) fold.current.open = true;
    }, [isCalledFor]);
    const foldedAway = folded && !unfolded;
    const body = h(
      "div",
      { className: "fields" },
      fields.map((field, at) => h(sbdash.Field, { ...field, key: at, spacious: folded, foldedAway })),
      children,
    );
    if (!folded) return h("div", { id: `${name}-group`, className: "group", hidden }, body);
    // A closed fold may be stuck to the foot of the sidebar, far from where it opens.
    const onToggle = ({ target }) => {
      setUnfolded(target.open);
      if (target.open && !target.querySelector(".invalid")) reveal(target);
    };
    // Its controls are drawn before it opens, so that it opens at its full height.
    const onClick = () => setUnfolded(true);
    return h(
      "details",
      { id: `${name}-fold`, ref: fold, className: "fold", hidden, onToggle },
      h("summary", { onClick }, title, h("span", { className: "count" }, chosen ? `${chosen} set` : "")),
      body,
    );
  };

  function reveal(fold) {
    if (document.activeElement === fold.firstChild) fold.scrollIntoView({ block: "nearest" });
  }

  sbdash.Presets = function ({ title, presets }) {
    const isMet = ({ changes }) =>
      Object.entries(changes).every(([name, value]) => sbdash.same(sbdash.settings[name], value));
    const met = sbdash.useWatched(() => presets.findIndex(isMet));
    return h(
      "div",
      { className: "presets", role: "group", "aria-label": title },
      presets.map(({ label, hint, changes }, at) =>
        h(
          "button",
          {
            key: label,
            title: hint,
            "aria-pressed": at === met,
            onClick: () => sbdash.change(changes),
          },
          label,
        ),
      ),
    );
  };
})((window.sbdash ??= {}));
