// The grafts page: buttons that set values, the arrow keys, and a click on a small trace.
(() => {
  const { centilia } = window;

  const step = (by) => {
    const steps = document.querySelector(".graft-steps[data-ids]");
    if (!steps) return;
    const ids = JSON.parse(steps.dataset.ids);
    // The page's value is ahead of the markup while a key is held down.
    const wanted = centilia.pageState()?.values.graft;
    const next = ids[ids.indexOf(ids.includes(wanted) ? wanted : steps.dataset.open) + by];
    if (next !== undefined) centilia.set({ graft: next });
  };

  Object.assign(centilia.actions, {
    setGraftValues: (target) => centilia.set(JSON.parse(target.dataset.values)),
    stepGraft: (target) => step(+target.dataset.by),
  });

  document.addEventListener("keydown", (event) => {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const taken = event.target.closest("input, textarea, select, [role=slider], .scroll, dialog");
    const modified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
    if (by && !taken && !modified) step(by);
  });

  const opening = new WeakSet();
  document.addEventListener("centilia:drawn", ({ detail: panel }) => {
    if (!panel.view.startsWith("graft") || !panel.root.closest("#page-body")) return;
    const data = panel.shown && { ...panel.shown, stamp: Math.random() };
    window.dash_clientside.set_props("graft-drawn", { data });
    const { plot } = panel.card.chart;
    const wall = ["graft-cohort", "graft-watch", "graft-risk"].includes(panel.view);
    if (!wall || !plot.on || opening.has(plot)) return;
    opening.add(plot);
    plot.on("plotly_click", ({ points }) => {
      if (points[0]?.data.meta?.pick) centilia.set({ tab: "graft" });
    });
  });

  // Rows that were sent to another page hold no traces, so coming back opens the file they came from.
  const sources = new Map();
  let sender = null;
  document.addEventListener("click", ({ target }) => {
    const state = target.closest(".graft-sending button") && centilia.pageState();
    sender = state?.dataset === centilia.currentDataset() ? state?.dataset : null;
  }, true);
  centilia.mounted("data-page", (root) => {
    const source = root.dataset.page === "grafts" && sources.get(centilia.currentDataset());
    if (source) centilia.useDataset(source);
    return {
      remove() {
        if (sender && sender !== centilia.currentDataset()) sources.set(centilia.currentDataset(), sender);
        sender = null;
      },
    };
  });

  // A new search, filter or order starts from the top of its list.
  let before;
  document.addEventListener("centilia:values", () => {
    const state = centilia.pageState();
    if (state?.page !== "grafts") return;
    const { search, only, order } = state.values;
    const changed = before && !centilia.same(before, [search, only, order]);
    before = [search, only, order];
    if (changed) centilia.set({ wall_page: null, graft: null });
  });
})();
