// The pins, in this browser's storage. Every change starts from what is stored, so that two tabs
// cannot undo each other's. What cannot be read is never written over.
(function (sbdash) {
  const KEY = "sbdash-pins";
  const listeners = new Set();
  const announce = () => listeners.forEach((listener) => listener());
  addEventListener("storage", announce);

  function subscribe(listener) {
    listeners.add(listener);
    return () => listeners.delete(listener);
  }

  function storedText() {
    try {
      return localStorage.getItem(KEY);
    } catch {
      return null; // storage is switched off, which a write will report
    }
  }

  // `chosen` holds the ids of the pins that are compared. The server checks the rest of a pin.
  function parse(text, { kind, format }) {
    if (text === null) return { pins: [], chosen: [] };
    try {
      const { pins, chosen, ...header } = JSON.parse(text);
      const isNamed = (pin) => typeof pin.id === "string" && typeof pin.name === "string";
      if (header.kind === kind && header.format === format && pins.every(isNamed)) {
        return { pins, chosen: chosen.filter((id) => pins.some((pin) => pin.id === id)) };
      }
    } catch {
      // said below
    }
    const fault = "This browser's pins are damaged, or from a newer sbdash.";
    return { pins: [], chosen: [], fault: `${fault} Export or discard them on the Compare page.` };
  }

  // `change` maps { pins, chosen } to their new values. Returns why it failed, if it did.
  function update(stored, change) {
    const { fault, ...before } = parse(storedText(), stored);
    if (fault) return fault;
    const { kind, format } = stored;
    try {
      localStorage.setItem(KEY, JSON.stringify({ kind, format, ...before, ...change(before) }));
    } catch {
      return "This browser has no room for that. Export your pins, and delete some.";
    }
    announce();
    return null;
  }

  // A pin that is already here keeps its name. New ones join the comparison while there is room.
  function add(stored, arrivals) {
    let fresh = [];
    const fault = update(stored, ({ pins, chosen }) => {
      const known = new Set(pins.map(({ id }) => id));
      fresh = arrivals.filter(({ id }) => !known.has(id) && known.add(id));
      const joined = [...chosen, ...fresh.map(({ id }) => id)].slice(0, stored.mostCompared);
      return { pins: [...pins, ...fresh], chosen: joined };
    });
    return { fault, added: fault ? 0 : fresh.length };
  }

  function discard() {
    localStorage.removeItem(KEY);
    announce();
  }

  function usePins(stored) {
    const text = React.useSyncExternalStore(subscribe, storedText);
    return React.useMemo(() => parse(text, stored), [text]);
  }

  sbdash.pins = { add, discard, storedText, update, usePins };
})((window.sbdash ??= {}));
