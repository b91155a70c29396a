// The growth page's own buttons: confirming the columns, and deciding on a suspect value.
(() => {
  const { centilia } = window;

  // A click on a point chooses its child, whose path is on another tab.
  let last = null;
  document.addEventListener("centilia:values", () => {
    const { page, dataset, values } = centilia.pageState() ?? {};
    const picked = page === "growth" && last?.dataset === dataset && last.child !== values.child;
    last = page === "growth" ? { dataset, child: values.child } : null;
    if (picked && values.child) setTimeout(() => centilia.set({ tab: "child" }));
  });

  Object.assign(centilia.actions, {
    growthConfirm: () => centilia.set({ columns_confirmed: true }),
    growthColumns() {
      const control = document.querySelector('[data-setting="id"]');
      const fold = control.closest("details");
      fold.open = true;
      fold.scrollIntoView({ block: "start" });
      control.querySelector("input").focus({ preventScroll: true });
    },
    growthDecide(button) {
      const { value, choice } = button.dataset;
      const others = (centilia.pageState().values.decide ?? []).filter(
        (decision) => !decision.startsWith(`${value}:`),
      );
      centilia.set({ decide: [...others, `${value}:${choice}`] });
    },
  });
})();
