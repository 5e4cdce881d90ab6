// The browser's twin of `summary.formatted`.
(window.dashAgGridFunctions ??= {}).formatted = (value, spec, d3) =>
  typeof value === "number" ? d3.format(spec)(value).replaceAll("-", "−") : (value ?? "–");
