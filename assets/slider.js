// Mantine's slider, announced as `valueText`. Its own would read out the index of the stop.
(function (sbdash) {
  sbdash.Slider = function ({ valueText, ...props }) {
    const root = React.useRef();
    React.useEffect(() => {
      root.current.querySelector("[role=slider]").ariaValueText = valueText;
    });
    return React.createElement(MantineCore.Slider, { ...props, ref: root });
  };
})((window.sbdash ??= {}));
