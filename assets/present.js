// Presenting: one chart fills the window, in large type, with its main slider and no ids.
(() => {
  const { centilia } = window;
  const { element, button } = centilia;

  const scale = () => Math.min(2, Math.max(1.15, Math.min(innerWidth / 1100, innerHeight / 620)));

  const slideOf = (panel) => ({ view: panel.view, title: panel.title, ...panel.source(), set: panel.set });

  /** Starts on this panel. The arrow keys go on through the page's others, then the report. */
  centilia.present = async (first) => {
    if (document.querySelector("dialog[open]")) return;
    const onPage = [...centilia.pagePanels.values()].filter((panel) => panel.shown && (panel.drawing.figure || panel === first));
    const { cards = [] } = (await centilia.order("report/list")) ?? {};
    const slides = [...onPage.map(slideOf), ...cards];
    if (!slides.length) return centilia.say("There is nothing to present yet. Open a chart first.");
    const place = onPage.includes(first) ? onPage.indexOf(first) : slides.findIndex((s) => s.id && s.id === first?.id);
    open(slides, Math.max(0, place));
  };

  const open = (slides, start) => {
    let index = start;
    let panel;
    const stage = element("div", { class: "stage" });
    const count = element("span", { "aria-live": "polite" });
    const step = (by) => () => slides[index + by] && show(index + by);
    const arrows = slides.length > 1 && [
      button("‹", step(-1), { "aria-label": "Previous" }),
      count,
      button("›", step(1), { "aria-label": "Next" }),
    ];
    const dialog = centilia.dialog("Presenting", "presenting", stage);
    const heading = dialog.querySelector("h2");
    heading.after(element("div", { class: "tools" }, arrows));
    dialog.tabIndex = -1;

    const show = (next) => {
      panel?.remove();
      const slide = slides[(index = next)];
      const { view, title, dataset } = slide;
      heading.textContent = title;
      count.textContent = `${index + 1} of ${slides.length}`;
      const set = (values) => {
        slide.values = { ...slide.values, ...values };
        slide.moved = { ...slide.moved, ...values };
        panel.refresh();
      };
      const source = () => ({ owner: slide.id ?? "page", dataset, values: slide.values, ids: false });
      panel = new centilia.Panel(stage, { view, title, source, set, onSlide: set, scale, fill: true, auto: !!slide.id });
      if (slide.note) panel.card.sentence.after(element("p", { class: "own-note" }, slide.note));
      if (slide.outdated) panel.card.warnings.before(element("p", { class: "warning" }, slide.outdated));
      panel.refresh();
      dialog.focus();
    };

    // On the slider, left and right belong to it. A pointer gives them back when it lets go.
    dialog.addEventListener("pointerup", () => setTimeout(() => dialog.focus()));
    dialog.addEventListener("keydown", (event) => {
      event.stopPropagation();
      const arrow = event.target.type === "range" ? 0 : { ArrowRight: 1, ArrowLeft: -1 }[event.key];
      const by = { PageDown: 1, PageUp: -1 }[event.key] ?? arrow;
      if (by) step(by)();
      else if (event.key.toLowerCase() === "p") dialog.close();
      else return;
      event.preventDefault();
    });
    dialog.addEventListener("close", () => {
      panel.remove();
      for (const slide of slides) if (slide.moved) slide.set?.(slide.moved);
    });
    show(start);
  };

  document.addEventListener("keydown", (event) => {
    const typing = event.target.closest?.("input:not([type=radio], [type=checkbox]), textarea, select");
    const plain = !(event.ctrlKey || event.metaKey || event.altKey || event.repeat);
    if (event.key?.toLowerCase() === "p" && plain && !typing) centilia.present();
  });
})();
