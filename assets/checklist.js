// A group of checkboxes. Dash's own nests them in a list box, which screen readers cannot enter.
(function (sbdash) {
  const h = (...element) => React.createElement(...element);

  sbdash.Checklist = ({ id, label, options, value, setProps }) =>
    h(
      MantineCore.Checkbox.Group,
      { label, value, size: "xs", onChange: (ticked) => setProps({ value: ticked }) },
      h(
        "div",
        { id, className: "stack tight" },
        options.map((option) => h(MantineCore.Checkbox, { key: option.value, ...option })),
      ),
    );
})((window.sbdash ??= {}));
