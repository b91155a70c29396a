// An analysis page's values: where they are kept, and how controls and panels follow them.
(() => {
  const { centilia } = window;
  const { same, stored } = centilia;
  const setProps = (id, props) => window.dash_clientside.set_props(id, props);

  const RETRY_MS = 3000;
  let name = null; // of the analysis page on screen
  let page = null; // the server's account of it, with the values as they are now
  let current; // the current dataset's key; undefined until the shell has told it
  let opened = 0;
  let waiting = null; // changes made while the page is being built
  let undoOffer = null;
  let ownChange = false; // this tab has changed the dataset's roles
  const pushed = new Map(); // what we gave each control, which Dash reports back as a change

  centilia.currentDataset = () => current;
  centilia.pageState = () =>
    page && { owner: "page", page: name, dataset: page.dataset, values: page.values };

  const keep = (dataset, kept) => {
    const settings = centilia.savedSettings();
    centilia.saveSettings({ ...settings, [name]: { ...settings[name], [dataset]: kept } });
  };

  /** Offers the way back to `before`, if the choices that replace it leave out any of its own. */
  const offerWayBack = (dataset, before = {}, changed, words) => {
    const lost = ([key, value]) => !["tab", "use_anyway"].includes(key) && !(key in changed && same(value, changed[key]));
    if (!Object.entries(before.changed ?? {}).some(lost)) return;
    undoOffer = centilia.offerUndo(words, () => (keep(dataset, before), open()));
  };

  const remember = (together = []) => {
    const roles = Object.keys(page.changed).map((key) => [key, page.roles[key] ?? null]);
    const { changed, seen, clock } = page;
    keep(page.dataset, { changed, seen, clock, together, roles: Object.fromEntries(roles) });
  };

  const announce = () => {
    // The panels ask first, so that the server works while Dash does.
    document.dispatchEvent(new Event("centilia:values"));
    setProps("page-state", { data: centilia.pageState() });
  };

  // Another tab may have changed the dataset's roles, and this page follows when it is built again.
  const noteOtherTab = ({ dataset, roles }) => {
    const basis = ({ study, ...others }) => Object.entries(others).sort();
    if (page?.dataset !== dataset || same(basis(page.roles), basis(roles))) return;
    centilia.warn("This dataset's endpoint, filters or columns were changed in another tab. This page now follows them.");
  };

  const open = async () => {
    if (!name || current === undefined) return;
    const turn = ++opened;
    waiting ??= {};
    document.body.dataset.opening = "true";
    const saved = centilia.savedSettings()[name] ?? {};
    const reply = await centilia.ask("page", { page: name, current, saved });
    if (turn !== opened) return;
    if (!reply.mistake && reply.user !== centilia.user.tag) return location.reload(); // someone else has signed in
    if (reply.mistake?.passing) setTimeout(() => turn === opened && open(), RETRY_MS);
    const late = waiting;
    waiting = null;
    if (!reply.mistake && !ownChange) noteOtherTab(reply);
    ownChange = false;
    if (reply.mistake) showMistake(reply.mistake);
    else await adopt(reply, late);
    if (turn === opened) delete document.body.dataset.opening;
  };

  const adopt = async (reply, late) => {
    const kept = page?.dataset === reply.dataset ? late : {};
    const seen = reply.rebuilds.map((key) => [key, reply.values[key] ?? null]);
    page = { ...reply, seen: Object.fromEntries(seen) };
    pushed.clear();
    remember();
    const restore = keepPlace();
    announce();
    for (const [id, children] of Object.entries(reply.slots)) setProps(id, { children });
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    restore();
    centilia.set(kept);
    await followLink();
  };

  const showMistake = ({ problem, remedy, passing }) => {
    const html = (type, props) => ({ namespace: "dash_html_components", type, props });
    const reset = { children: "Reset this page's settings", "data-action": "resetPage" };
    const children = [`${problem} ${remedy} `, passing ? null : html("Button", { ...reset, className: "link" })];
    page = null;
    setProps("page-notice", { children: html("P", { children, className: "mistake", role: "alert" }) });
    for (const id of ["page-controls", "page-tabs", "page-body"]) setProps(id, { children: null });
  };

  // Building the controls again must not close a fold or take the keyboard's focus away.
  const keepPlace = () => {
    const folds = () => [...document.querySelectorAll("details.folded")];
    const wasOpen = folds().filter((fold) => fold.open).map((fold) => fold.firstChild.textContent);
    const { setting, tab } = document.activeElement.closest("[data-setting], [data-tab]")?.dataset ?? {};
    return () => {
      for (const fold of folds()) fold.open ||= wasOpen.includes(fold.firstChild.textContent);
      if (document.activeElement !== document.body) return;
      const inputs = "input:not([type=hidden], [type=radio]:not(:checked)), [role=slider]";
      if (setting) controlOf(setting)?.querySelector(inputs)?.focus({ preventScroll: true });
      if (tab) document.querySelector(`[data-tab="${tab}"]`)?.focus({ preventScroll: true });
    };
  };

  const controlOf = (setting) => document.querySelector(`[data-setting="${CSS.escape(setting)}"]`);

  /** Change some of the page's values. `from` is the id of the control that did it. */
  centilia.set = (values, from = null) => {
    if (!page) return;
    const changes = Object.entries(values).filter(([key, value]) => !same(value, page.values[key]));
    if (!changes.length) return;
    const changed = Object.fromEntries(changes);
    if (changes.some(([key]) => key !== "tab")) undoOffer?.remove();
    page.values = { ...page.values, ...changed };
    page.changed = { ...page.changed, ...changed };
    remember(Object.keys(values));
    const isSlider = (key) => controlOf(key)?.querySelector("[role=slider]");
    // Any other control is moved by building it again, as only the server knows its format.
    const rebuild = changes.some(
      ([key, value]) =>
        page.rebuilds.includes(key) ||
        (isSlider(key) ? value === null : !from && controlOf(key)),
    );
    if (rebuild) return open();
    if (waiting) Object.assign(waiting, changed);
    else announce();
    for (const [setting, value] of changes.filter(([key]) => isSlider(key))) {
      for (const part of ["slider", "box"].filter((each) => each !== from?.part)) {
        if (part === "box") typed.delete(setting);
        pushed.set(`${setting}/${part}`, value);
        setProps({ setting, part }, { value });
      }
    }
  };

  // A box reports what we gave it after its pause for typing, by when it may be old.
  // So a box is believed only if it was typed in.
  const BOXES = ".mantine-TextInput-input, .mantine-NumberInput-input";
  const typed = new Set();
  for (const type of ["input", "keydown"]) {
    document.addEventListener(type, ({ target }) => {
      if (target.matches("input")) typed.add(target.closest("[data-setting]")?.dataset.setting);
    }, true);
  }

  const onControl = () => {
    // Dash keeps only one of two callbacks with the same inputs and no output.
    window.dash_clientside.intake.onControl();
    for (const { prop_id: property, value: given } of window.dash_clientside.callback_context.triggered) {
      if (!property.startsWith("{") || !page) continue;
      const id = JSON.parse(property.slice(0, property.lastIndexOf(".")));
      const [setting, value] = [id.setting ?? id.toggle, given === "" ? null : (given ?? null)];
      const control = controlOf(setting);
      const key = `${setting}/${id.part}`;
      if (!control) continue;
      if (id.part === "box" && !typed.has(setting)) {
        if (pushed.has(key) && !same(value, pushed.get(key))) setProps(id, { value: pushed.get(key) });
        continue;
      }
      const start = JSON.parse(control.dataset.start);
      const last = pushed.has(key) ? pushed.get(key) : start === "" ? null : start;
      if (id.part === "only" && control.querySelector(BOXES) && !typed.has(setting)) {
        if (!same(value, last)) setProps(id, { value: last ?? "" });
        continue;
      }
      if (same(value, last) || (id.part === "slider" && last === null && !pushed.has(key))) {
        pushed.set(key, value);
        continue;
      }
      pushed.set(key, value);
      if (id.part !== "slider" || !centilia.overtaken(control, value)) centilia.set({ [setting]: value }, id);
    }
  };

  const linkInAddress = () => {
    try {
      return JSON.parse(decodeURIComponent(location.hash.slice(1)));
    } catch {
      return null;
    }
  };

  // A second table goes in a link if it is a bundled one, and not if it is a dataset's key.
  const shareable = ([setting, value]) => page.shareable.includes(setting) && !/^[0-9a-f]{32}$/.test(value);

  const followLink = async () => {
    const link = page && linkInAddress();
    if (!link) return;
    document.body.dataset.opening = "true";
    history.replaceState(null, "", location.pathname);
    const changed = Object.fromEntries(Object.entries(link.values ?? {}).filter(shareable));
    if (link.whom) changed.from_link = link.whom;
    const example = link.example && (await centilia.order("example", { name: link.example }));
    if (!page) return;
    if (!waiting) remember();
    const [dataset, saved] = [example ? example.key : page.dataset, centilia.savedSettings()[name] ?? {}];
    const before = saved[dataset] ?? saved[`example:${link.example}`];
    changed.use_anyway = before?.changed?.use_anyway;
    keep(dataset, { changed, clock: link.unit && { unit: link.unit } });
    page = null;
    if (example) centilia.useDataset(example.key);
    offerWayBack(dataset, before, changed, "The link's settings have replaced yours on this page.");
    await open();
  };

  centilia.useDataset = (key, route) => {
    current = key;
    undoOffer?.remove();
    centilia.noteDataset(key);
    setProps("current-dataset", { data: { key, stamp: Math.random() } });
    if (route) setProps("address", { href: centilia.url(route.slice(1)) });
  };

  centilia.rolesChanged = (key) => {
    ownChange = true;
    if (page && !waiting) remember(); // over what another tab has kept since
    if (key !== page?.dataset) keep(key, centilia.savedSettings()[name]?.[page?.dataset] ?? {});
    if (key === current || page?.dataset.startsWith("example:")) centilia.useDataset(key);
    else open();
  };

  const leaveLink = () => {
    delete page.changed.from_link;
    remember();
  };

  Object.assign(centilia.actions, {
    openTab: (target) => centilia.set({ tab: target.dataset.tab }),
    async openExample(target) {
      const example = await centilia.order("example", { name: target.dataset.example });
      if (example) centilia.useDataset(example.key);
    },
    async switchTo(target) {
      const reply = await centilia.order("switch", { dataset: page.dataset, [target.dataset.role]: target.textContent });
      if (!reply) return;
      if (page && target.dataset.role === "endpoint") leaveLink();
      centilia.rolesChanged(reply.key);
    },
    leaveLink() {
      leaveLink();
      open();
    },
    useAnyway() {
      keep(current, { changed: { use_anyway: true } });
      open();
    },
    resetPage() {
      if (page && !waiting) remember();
      const { tab, use_anyway } = page?.changed ?? {};
      const dataset = page?.dataset ?? current ?? "";
      const before = centilia.savedSettings()[name]?.[dataset];
      keep(dataset, { changed: { tab, use_anyway } });
      open();
      offerWayBack(dataset, before, {}, "This page's settings are reset.");
    },
    async editDataset() {
      const example = page.dataset.startsWith("example:");
      const own = example ? await centilia.order("example", { name: page.example }) : null;
      centilia.useDataset(own?.key ?? page.dataset, "/");
    },
    async copyLink() {
      // Only what the user chose: a default can be a value taken from the data.
      const chosen = ["covariate", "covariate_scale", ...Object.keys({ ...page.roles, ...page.changed })];
      const values = Object.fromEntries(chosen.map((key) => [key, page.values[key]]).filter(shareable));
      const { example, clock } = page;
      const reply = await centilia.order("link", centilia.pageState());
      if (!reply) return;
      const hash = encodeURIComponent(JSON.stringify({ example, values, unit: clock.unit, whom: reply.whom }));
      const link = `${location.origin}${location.pathname}#${hash}`;
      const box = centilia.element("input", { readonly: "", value: link, "aria-label": "Link" });
      const copied = await navigator.clipboard?.writeText(link).then(() => true, () => false);
      const words = "It holds your settings, endpoint, filters and column names, but no data or ids.";
      const note = centilia.element("p", {}, copied ? `Copied. ${words}` : words);
      const gap = "Filters and choices that single out patients, and any second table, are left out. The link gives another result, and tells its reader so.";
      const warning = reply.whom?.withheld ? [centilia.element("p", { class: "warning" }, gap)] : [];
      centilia.dialog("Link to these settings", "narrow", box, note, ...warning);
      box.select();
    },
    skipToContent: () => document.querySelector("main").focus(),
    switchTheme() {
      const scheme = centilia.scheme() === "dark" ? "light" : "dark";
      stored.set("centilia-theme", scheme);
      setProps("theme", { forceColorScheme: scheme });
    },
  });

  centilia.mounted("data-page", (root) => {
    name = root.dataset.page;
    open();
    return {
      remove() {
        [name, page, waiting] = [null, null, null];
        opened += 1;
        undoOffer?.remove();
        delete document.body.dataset.opening;
      },
    };
  });

  // The clientside callbacks that `pages/shell.py` names.
  window.dash_clientside = window.dash_clientside ?? {};
  window.dash_clientside.centilia = {
    onControl,
    onCurrent(data) {
      current = data?.key ?? null;
      open();
    },
    onAddress(path) {
      const scheme = stored.get("centilia-theme");
      if (scheme) setProps("theme", { forceColorScheme: scheme });
      for (const link of document.querySelectorAll(".top nav a")) {
        link.setAttribute("aria-current", link.pathname === path ? "page" : "false");
      }
      followLink();
    },
    onPicker(key) {
      if (key && key !== current) centilia.useDataset(key);
    },
    onOrder(order) {
      if (order) centilia[order.verb](...order.arguments);
    },
  };
})();
