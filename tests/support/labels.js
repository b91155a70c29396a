// The words on a page that are cut off, or that lie over other words.
() => {
  const faults = [];
  const box = (node) => node.getBoundingClientRect();
  const words = (node) => JSON.stringify(node.textContent.slice(0, 40));
  const shown = (node) => node.textContent.trim() && node.checkVisibility({ opacityProperty: true }) && box(node).width > 1;

  for (const chart of document.querySelectorAll(".chart")) {
    const texts = [...chart.querySelectorAll(".main-svg text")].filter((text) => shown(text) && !text.closest(".hoverlayer"));
    const frame = box(chart);
    // A line of text is taller than its letters.
    const inked = texts.map(box).map(({ left, right, top, bottom }) => {
      const slack = Math.min(4, 0.2 * Math.min(bottom - top, right - left));
      return { left: left + slack, right: right - slack, top: top + slack, bottom: bottom - slack };
    });
    inked.forEach((a, index) => {
      if (a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom) {
        faults.push(`${words(texts[index])} is cut off`);
      }
      inked.slice(0, index).forEach((b, other) => {
        if (a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom) {
          faults.push(`${words(texts[index])} lies over ${words(texts[other])}`);
        }
      });
    });
  }
  for (const node of document.querySelectorAll("h1, h2, label, button, summary, a, .hint, .control-label")) {
    const clips = getComputedStyle(node).display !== "inline" && node.scrollWidth > node.clientWidth + 2;
    if (shown(node) && clips) faults.push(`${words(node)} is cut off`);
  }
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways");
  return faults;
}
