// The Report page.
(() => {
  const { centilia } = window;
  const { element, button } = centilia;

  // Edits reach the server in order, and before anything that depends on them.
  let edits = Promise.resolve();
  const edit = (change) => (edits = edits.then(() => centilia.order("report/edit", change)));

  const saveDocument = async (route, medium, choices) => {
    const orders = await centilia.order("report/figures", { ...choices, medium });
    return orders && centilia.order(route, { ...choices, images: await centilia.pictures(orders) });
  };

  /** A button that is off, and says so, while its work goes on. */
  const task = (label, work, attributes) =>
    button(
      label,
      async ({ currentTarget: pressed }) => {
        Object.assign(pressed, { disabled: true, textContent: "Working…" });
        try {
          await edits;
          await work();
        } finally {
          Object.assign(pressed, { disabled: false, textContent: label }).focus();
        }
      },
      attributes,
    );

  const sidebar = (report, reload) => {
    const hint = (words) => element("p", { class: "hint" }, words);
    const oninput = ({ target }) => edit({ title: target.value });
    const ids = element("input", { type: "checkbox" });
    const patients = element("input", { type: "checkbox", checked: "", onchange: () => (ids.disabled = !patients.checked) });
    const audience = () => ({ patients: patients.checked, ids: ids.checked });
    const onchange = () => file.files[0] && centilia.openProject(file.files[0]).then(() => (file.value = ""));
    const file = element("input", { type: "file", accept: ".centilia", hidden: "", onchange });
    const tables = element("input", { type: "checkbox" });
    const word = () => saveDocument("report/word", "docx", audience());
    const manuscript = () => centilia.writeManuscript({ task, save: word, drafted: reload });
    const exports = [
      element("label", { class: "field" }, "Title", element("input", { value: report.title, oninput })),
      task("Present", () => centilia.present(), { class: "button main" }),
      element("h2", {}, "Export"),
      element("label", { class: "field" }, patients, " Show single patients"),
      element("label", { class: "field" }, ids, " Keep their ids"),
      hint("What you leave out is not in the file at all."),
      task("Web page (HTML)", () => centilia.order("report/html", audience())),
      hint("One file with live charts. It works offline, and prints to PDF."),
      task("Word", word),
      task("PowerPoint", () => saveDocument("report/slides", "pptx", { ...audience(), tables: tables.checked })),
      element("label", { class: "field" }, tables, " Slides for the tables too"),
    ];
    return element(
      "aside",
      { class: "controls stack report-tools" },
      report.cards.length > 0 && exports,
      element("h2", {}, "Manuscript"),
      button("Write a manuscript…", manuscript, { class: report.cards.length ? "button" : "button main" }),
      hint("Name the endpoint, the groups and the factors, and get a Word file."),
      element("h2", {}, "Project"),
      task("Save the project", centilia.saveProject),
      button("Open a project", () => file.click()),
      file,
      hint("One file with your report, your settings and the datasets that you choose. It holds patient data: keep it safe."),
    );
  };

  const cardPanel = (card, emptied) => {
    const root = element("section", { class: "panel", "data-card": card.id });
    const { id, view, title, dataset, values } = card;
    const heading = element("input", { value: title, "aria-label": "The card's title" });
    const head = root.appendChild(element("header", {}, element("h2", { class: "field" }, heading)));
    if (card.outdated) root.append(element("p", { class: "warning", role: "status" }, card.outdated));
    const source = () => ({ owner: id, dataset, values });
    const panel = new centilia.Panel(root, { view, title, source, auto: true });
    panel.id = id;
    heading.addEventListener("input", () => edit({ id, title: (panel.title = heading.value) }));

    const move = (by) => (event) => {
      const other = by < 0 ? root.previousElementSibling : root.nextElementSibling;
      if (!other) return;
      if (by < 0) root.after(other);
      else root.before(other);
      event.currentTarget.scrollIntoView({ block: "center" });
      edit({ id, move: by });
    };
    const remove = () => {
      if (note.value.trim() && !confirm("Remove this card and your note on it?")) return;
      panel.remove();
      root.remove();
      edit({ id, remove: true }).then(emptied);
    };
    const order = [
      button("↑", move(-1), { "aria-label": "Move up" }),
      button("↓", move(1), { "aria-label": "Move down" }),
      button("Remove", remove),
    ];
    head.append(element("div", { class: "tools" }, centilia.panelTools(panel, card.help), order));

    const note = element("textarea", { rows: 2, oninput: () => edit({ id, note: note.value }) }, card.note);
    const about = element("details", { class: "numbers" }, element("summary", {}, "Settings, methods and command"));
    root.append(about, element("label", { class: "field own" }, "Your note", note));
    root.addEventListener("centilia:drawn", async () => {
      const reply = panel.shown && (await centilia.ask("report/about", { id }));
      const failed = reply?.mistake && element("p", { class: "mistake" }, reply.mistake.problem);
      if (reply) about.replaceChildren(about.firstChild, failed || centilia.provenance(reply));
    });
    panel.refresh();
    return panel;
  };

  const EMPTY = [
    element("h2", {}, "The report is empty"),
    element("p", {}, "Press “Add to report” above any chart, and it appears here with its table, its sentence and a methods paragraph."),
    element("p", {}, "You can then order the cards, add notes, present them, and export a web page, a Word file or slides."),
    element("p", {}, "Or press “Write a manuscript”, which makes the usual tables and figures of a paper at once."),
  ];

  centilia.mounted("data-report", (place) => {
    const root = place.appendChild(element("div", { class: "page-columns" }));
    let panels = [];
    let turn = 0;
    const clear = () => {
      for (const panel of panels.splice(0)) panel.remove();
      root.replaceChildren();
    };
    const load = async () => {
      const mine = ++turn;
      document.body.dataset.opening = "true";
      await edits;
      const report = await centilia.order("report/list");
      if (mine !== turn) return;
      clear();
      if (report) {
        const emptied = () => root.querySelector("[data-card]") || load();
        panels = report.cards.map((card) => cardPanel(card, emptied));
        const cards = panels.length ? panels.map((panel) => panel.root) : element("div", { class: "panel" }, EMPTY);
        root.append(sidebar(report, load), element("div", { class: "stack report" }, cards));
      }
      delete document.body.dataset.opening;
    };
    document.addEventListener("centilia:project", load);
    load();
    return {
      remove() {
        turn += 1;
        delete document.body.dataset.opening;
        document.removeEventListener("centilia:project", load);
        clear();
        root.remove();
      },
    };
  });
})();
