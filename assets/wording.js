// The browser's twin of wording.py.
(window.sbdash ??= {}).counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
