// Controls for single settings. Each has one `value`, and reports an edit once it is complete.
(function (sbdash) {
  const h = (...element) => React.createElement(...element);
  const MOST_OPTIONS = 50;

  // A number that is taken on Enter, or on leaving the box.
  function NumberBox({ value, setProps, ...props }) {
    const [typed, setTyped] = React.useState(null);
    const done = () => {
      if (typed !== null)
        setProps({ value: typed === "" || Number.isNaN(Number(typed)) ? null : Number(typed) });
      setTyped(null);
    };
    return h(MantineCore.NumberInput, {
      ...props,
      hideControls: true,
      value: typed ?? value ?? "",
      onValueChange: ({ value: text }, { source }) => source === "event" && setTyped(text),
      withKeyboardEvents: false,
      onBlur: done,
      onKeyDown: (event) => event.key === "Enter" && done(),
    });
  }

  sbdash.NumberBox = NumberBox;

  // A slider's value during a drag, and the slider's props. Mantine's own `onChangeEnd` comes before
  // the last move of a quick click, so the release is watched here.
  sbdash.useDrag = (onDone) => {
    const [dragged, setDragged] = React.useState(null);
    const drag = React.useRef(null);
    const onPointerDown = () => {
      const events = new AbortController();
      const release = () => {
        events.abort();
        if (drag.current.value !== undefined) onDone(drag.current.value);
        drag.current = null;
        setDragged(null);
      };
      drag.current = {};
      for (const type of ["pointerup", "pointercancel"]) addEventListener(type, release, events);
    };
    const onChange = (value) =>
      drag.current ? setDragged((drag.current.value = value)) : onDone(value);
    return [dragged, { onPointerDown, onChange }];
  };

  sbdash.NumberSlider = function ({ id, title, term, stops, value, setProps }) {
    const [dragged, dragging] = sbdash.useDrag((index) => setProps({ value: stops[index] }));
    const distances = stops.map((stop) => Math.abs(stop - value));
    const nearest = distances.indexOf(Math.min(...distances));
    const shown = dragged === null ? value : stops[dragged];
    return h(
      "div",
      { className: "number-slider" },
      h("label", { className: "label", htmlFor: id }, h(sbdash.Term, { name: term }, title)),
      h(sbdash.Slider, {
        ...dragging,
        id: `${id}-slider`,
        min: 0,
        max: stops.length - 1,
        size: 4,
        thumbSize: 14,
        label: null,
        value: dragged ?? nearest,
        thumbLabel: title,
        valueText: String(shown),
      }),
      h(NumberBox, { id, w: 58, value: shown, setProps }),
    );
  };

  sbdash.BitsControl = function ({ id, title, most, value, setProps }) {
    const usual = React.useRef(4);
    const multi = value !== 1;
    if (value > 1 && value <= most) usual.current = value;
    const stops = Array.from({ length: most }, (_, at) => at + 1);
    return h(
      "div",
      { className: "stack tight" },
      h(MantineCore.SegmentedControl, {
        id: `${id}-mode`,
        "aria-label": "Bits for each asset",
        fullWidth: true,
        value: multi ? "multi" : "subset",
        data: [
          { value: "subset", label: "Optimal subset (1 bit)" },
          { value: "multi", label: "Multi-bit" },
        ],
        onChange: (mode) => setProps({ value: mode === "multi" ? usual.current : 1 }),
      }),
      h(sbdash.NumberSlider, { id, title, term: "alpha", stops, value, setProps }),
    );
  };

  sbdash.DatasetSelect = function ({ setProps, ...props }) {
    return h(MantineCore.Select, {
      ...props,
      allowDeselect: false,
      checkIconPosition: "right",
      maxDropdownHeight: 320,
      data: sbdash.useDataset()?.choices ?? [],
      onChange: (value) => {
        setProps({ value });
        sbdash.setProps("picker-yahoo-notes", { children: null }); // they were about the old one
      },
    });
  };

  sbdash.DatasetNotice = function () {
    return h("p", { className: "hint notice" }, sbdash.useDataset()?.notice);
  };

  sbdash.TickerSelect = function ({ id, label, many, placeholder, value, setProps }) {
    return h(many ? MantineCore.MultiSelect : MantineCore.Select, {
      id,
      label,
      placeholder,
      searchable: true,
      clearable: true,
      limit: MOST_OPTIONS,
      hidePickedOptions: many,
      data: sbdash.useDataset()?.tickers ?? [],
      value: value ?? (many ? [] : null),
      nothingFoundMessage: "No such ticker in this dataset",
      onChange: (picked) => setProps({ value: picked }),
    });
  };
})((window.sbdash ??= {}));
