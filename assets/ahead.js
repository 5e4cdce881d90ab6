// Results for other dates, fetched before they are wanted. jobs/quick.py answers.
(function (sbdash) {
  const KEPT = 6;
  const MOST_IN_FLIGHT = 2;
  const answers = new Map(); // promises, by what was asked
  const inFlight = new Set();
  let [lastGuess, lastWanted] = [null, null];

  const keyOf = (name, settings) => JSON.stringify([name, sbdash.dataset?.fingerprint, settings]);

  function fetchAnswer(name, settings, key) {
    const headers = { "Content-Type": "application/json" };
    const body = JSON.stringify({ settings });
    const answer = fetch(`./_quick/${name}`, { method: "POST", headers, body })
      .then((response) => (response.ok ? response.json() : null))
      .catch(() => null)
      .then((result) => {
        inFlight.delete(answer);
        if (!result) answers.delete(key);
        return result;
      });
    inFlight.add(answer);
    answers.set(key, answer);
    if (answers.size > KEPT) answers.delete(answers.keys().next().value);
    return answer;
  }

  // The result, or null if it takes a proper job or a later one is wanted.
  sbdash.quickResult = async (name, settings) => {
    const key = (lastWanted = keyOf(name, settings));
    lastGuess = null;
    while (!answers.has(key) && inFlight.size >= MOST_IN_FLIGHT) {
      await Promise.race(inFlight);
      if (key !== lastWanted) return null;
    }
    return answers.get(key) ?? fetchAnswer(name, settings, key);
  };

  // A guess waits for the server to be free, and gives way to a later one.
  sbdash.solveAhead = async (date) => {
    const name = sbdash.page;
    if (!sbdash.studies[name]?.quick) return;
    const settings = { ...sbdash.settings, date };
    const key = (lastGuess = keyOf(name, settings));
    await Promise.all(inFlight);
    if (key === lastGuess && !answers.has(key)) fetchAnswer(name, settings, key);
  };
})((window.sbdash ??= {}));
