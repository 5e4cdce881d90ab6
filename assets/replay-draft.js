// A replay that takes a while shows its growth so far, above the result that it will replace.
(function (sbdash) {
  let drawn = null;

  // Returns whether the chart is hidden.
  sbdash.showReplayDraft = (progress) => {
    const draft = progress?.draft ?? null;
    if (sbdash.same(draft, drawn)) return dash_clientside.no_update;
    drawn = draft;
    if (draft) sbdash.setProps("replay-draft", { figure: structuredClone(draft) });
    return !draft;
  };
})((window.sbdash ??= {}));
