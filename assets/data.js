// The Data page. The server writes the sheet; each form or button on it names an edit to send.
(() => {
  const { centilia } = window;
  const sheet = () => document.getElementById("data-sheet");

  let key = null;
  let ordering = null; // the column whose groups are being ordered
  let queue = Promise.resolve();
  let pending = 0;

  // Drawing again must not close a fold, scroll a table, or take away the focus and its text.
  const draw = (root, html) => {
    const open = [...root.querySelectorAll("details[open]")].map((fold) => fold.id);
    const scrolled = [...root.querySelectorAll(".scroll")].map((each) => [each.ariaLabel, each.scrollLeft, each.scrollTop]);
    const active = root.contains(document.activeElement) ? document.activeElement : null;
    const drafts = [...root.querySelectorAll("form:not([data-live], [data-sent]) [id]")];
    root.innerHTML = html;
    root.parentNode.dataset.shows = html ? "dataset" : "nothing";
    for (const id of open) document.getElementById(id)?.setAttribute("open", "");
    for (const [label, x, y] of scrolled) root.querySelector(`.scroll[aria-label="${label}"]`)?.scrollTo(x, y);
    for (const { id, value } of drafts) {
      const field = document.getElementById(id);
      if (field && (!field.options || [...field.options].some((each) => each.value === value))) field.value = value;
    }
    const twin = (each) => each.textContent === active.textContent && each.ariaLabel === active.ariaLabel;
    if (active) (document.getElementById(active.id) ?? [...root.querySelectorAll("button")].find(twin))?.focus({ preventScroll: true });
  };

  /** One request at a time, in order, and only the last one is drawn. */
  const send = (edit = {}, source = null) => {
    const asked = key;
    pending += 1;
    document.body.dataset.opening = "true";
    queue = queue.then(async () => {
      const reply = await centilia.order("data", { key: asked, ordering, ...edit });
      pending -= 1;
      if (!reply && source?.hasAttribute("data-live")) source.reset();
      if (reply) source?.setAttribute("data-sent", "");
      if (reply?.said) (reply.lasting ? centilia.warn : centilia.say)(reply.said);
      else if (reply && edit.edit) document.querySelector(".toast.bad")?.remove();
      if (pending || !sheet()) return;
      if (reply) draw(sheet(), reply.html);
      else sheet().parentNode.dataset.shows ??= "nothing";
      delete document.body.dataset.opening;
    });
  };

  const fieldsOf = (form) => {
    const data = new FormData(form);
    return Object.fromEntries([...data.keys()].map((name) => [name, data.getAll(name)]));
  };

  const confirm = (question, words, answer, act) => {
    const yes = centilia.button(answer, () => (dialog.close(), act()), { class: "button main" });
    const dialog = centilia.dialog(question, "narrow", centilia.element("p", {}, words), yes);
  };

  const confirmRemoval = () => {
    const words = "It is deleted from the server, with your choices for it. Your own file is not touched.";
    confirm("Remove this dataset?", words, "Remove it", async () => {
      if (await centilia.order("data-remove", { key })) centilia.useDataset(null);
    });
  };

  centilia.actions.deleteEverything = () => {
    const words = "Your datasets, results, report and settings are deleted for good. Your own files are not touched.";
    confirm("Delete all your data?", words, "Delete everything", async () => {
      if (!(await centilia.order("data-delete-everything"))) return;
      localStorage.clear();
      location.reload();
    });
  };

  const listen = (type, handle) =>
    document.addEventListener(type, (event) => sheet()?.contains(event.target) && handle(event, event.target));

  listen("change", (event, { form, name, value }) => {
    if (name === "ordering") {
      ordering = value;
      send();
    } else if (form?.hasAttribute("data-live")) {
      const values = form.hasAttribute("data-alone") ? [value] : new FormData(form).getAll(name);
      send({ edit: form.dataset.edit, form: { [name]: values } }, form);
    }
  });

  listen("submit", (event, form) => {
    event.preventDefault();
    if (!form.hasAttribute("data-live")) send({ edit: form.dataset.edit, form: fieldsOf(form) }, form);
  });

  listen("click", async (event, target) => {
    const { edit, form, unfold, remove, leftOut } = target.dataset;
    if (form) send({ edit, form: JSON.parse(form) });
    if (remove !== undefined) confirmRemoval();
    if (leftOut !== undefined) centilia.order("data-left-out", { key });
    if (unfold) {
      const fold = Object.assign(document.getElementById(unfold), { open: true });
      fold.querySelector("summary").focus();
      fold.scrollIntoView({ block: "nearest" });
    }
    if (target.matches("a[href]") && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      await queue;
      window.dash_clientside.set_props("address", { href: target.getAttribute("href") });
      scrollTo(0, 0);
    }
  });

  window.dash_clientside = window.dash_clientside ?? {};
  window.dash_clientside.intake = {
    show(current) {
      if ((current?.key ?? null) !== key) {
        sheet()?.replaceChildren();
        scrollTo(0, 0);
      }
      key = current?.key ?? null;
      send();
      return key;
    },
  };
})();
