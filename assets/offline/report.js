// Draws an exported report from the data in its file.
(async () => {
  const { centilia } = window;
  const { element } = centilia;
  const { cards, traces } = JSON.parse(document.getElementById("report-data").textContent);

  const add = async ({ title, note, omitted, drawing, frames, about }) => {
    const section = element("section", { class: "panel", "data-state": "done", "aria-label": title });
    section.append(element("h2", {}, title));
    document.querySelector("main").append(section);
    if (note) section.append(element("p", { class: "own-note" }, note));
    if (omitted) return section.append(element("p", {}, omitted));

    const saved = drawing.slider?.value;
    const byStop = new Map([...frames, [saved, drawing]]);
    const stops = [...byStop.keys()].sort((a, b) => a - b);
    const moved = `The slider has moved. The settings, methods and command below are for ${saved}.`;
    const caveat = element("p", { class: "notice", hidden: "" }, moved);
    // A chart sized for the screen would be cut off on paper, so a picture of it is printed.
    const picture = element("img", { class: "printed", alt: title });
    const photograph = async () => {
      const { figure } = card.chart;
      const size = { width: 1000, height: figure.layout.height ?? 560, mm: 180 };
      await centilia.showImage(picture, await centilia.svgOf(figure, size));
    };
    const onSlide = (values) => {
      const [stop] = Object.values(values);
      caveat.hidden = stop === saved;
      card.show(byStop.get(stop), traces);
    };
    const card = new centilia.Card(section, { onSlide: frames.length ? onSlide : null });
    card.box.setAttribute("aria-label", title);
    section.append(caveat, centilia.provenance(about));
    await card.show({ ...drawing, slider: drawing.slider && { ...drawing.slider, stops } }, traces);
    if (!drawing.figure) return;
    card.box.after(picture);
    card.slider.addEventListener("change", photograph);
    await photograph();
  };

  for (const card of cards) await add(card);
  document.body.dataset.ready = "true";
  addEventListener("beforeprint", () => {
    for (const notes of document.querySelectorAll(".notes")) notes.open = true;
  });
})();
