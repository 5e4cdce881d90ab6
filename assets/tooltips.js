// An element with data-term shows that term's definition while it has the pointer or the focus.
(function (sbdash) {
  const GAP = 6;
  const LINGER_MS = 150; // long enough for the pointer to cross onto the tooltip
  let open = null;
  let closing;

  function hide() {
    clearTimeout(closing);
    if (open) open.tip.hidden = true;
    open = null;
  }

  function place() {
    const { tip, anchor } = open;
    const { left, top, bottom } = anchor.getBoundingClientRect();
    const rightmost = document.documentElement.clientWidth - tip.offsetWidth - GAP;
    const fitsBelow = bottom + GAP + tip.offsetHeight < innerHeight;
    tip.style.left = `${Math.max(GAP, Math.min(left, rightmost))}px`;
    tip.style.top = `${fitsBelow ? bottom + GAP : top - GAP - tip.offsetHeight}px`;
  }

  function enter({ target }) {
    const anchor = target.closest?.("[data-term]");
    if (open?.tip.contains(target)) clearTimeout(closing);
    if (!anchor) return;
    hide();
    open = { anchor, tip: document.getElementById(`term-${anchor.dataset.term}`) };
    open.tip.hidden = false;
    place();
  }

  function leave({ target }) {
    if (!open?.anchor.contains(target) && !open?.tip.contains(target)) return;
    clearTimeout(closing);
    closing = setTimeout(hide, LINGER_MS);
  }

  for (const type of ["mouseover", "focusin"]) document.addEventListener(type, enter);
  for (const type of ["mouseout", "focusout"]) document.addEventListener(type, leave);
  document.addEventListener("keydown", ({ key }) => key === "Escape" && hide());
  // A new result may have replaced the anchor, which then reports no leaving.
  const follow = () => open && (open.anchor.isConnected ? place() : hide());
  for (const type of ["scroll", "resize", "mouseover"]) addEventListener(type, follow, true);

  // The twin of `glossary.term`, for the sidebar's controls.
  sbdash.Term = ({ name, children }) =>
    React.createElement(
      "span",
      { className: "term", tabIndex: 0, "data-term": name, "aria-describedby": `term-${name}` },
      children,
    );
})((window.sbdash ??= {}));
