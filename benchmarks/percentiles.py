"""Percentile curves: against lifelines, as the patients grow, and under a slider in Chromium."""

import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from lifelines import KaplanMeierFitter

from centilia.analysis.percentiles.api import percentile_curves

from .harness import Ratio, peak_megabytes, seconds, show

H1 = 5.0
AGES = np.linspace(20, 70, 100)
# Lifelines costs the same at every age, so a tenth of its fits is timed.
TIMED_FITS = 10
STEPS = 10

# Moves a slider through `values`, each time until both charts are on the screen. Each pair of steps
# is then taken again, when the server remembers their results and does no arithmetic, and a third
# time on the recorded replies, with no server at all.
_SLIDE = """async ([setting, values]) => {
  const { ask } = centilia, replies = new Map(), panels = [...centilia.pagePanels.values()];
  const traces = Object.fromEntries(panels.flatMap(({ card }) => [...card.chart.traces]));
  const key = (body) => `${body.view} ${body.values[setting]}`;
  const step = async (value) => {
    const start = performance.now();
    const drawn = panels.map(({ root }) => new Promise(
      (done, fail) => {
        root.addEventListener("centilia:drawn", done, { once: true });
        setTimeout(() => fail(new Error("A chart was not drawn")), 120_000);
      }));
    centilia.set({ [setting]: value });
    await Promise.all(drawn);
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    // Reading a pixel waits for WebGL, whose work would otherwise be charged to the next step.
    const gl = document.querySelector(".gl-canvas-context").getContext("webgl");
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
    return (performance.now() - start) / 1000;
  };
  const record = async (route, body) => {
    const reply = await ask(route, body);
    replies.set(key(body), JSON.stringify(reply));
    Object.assign(traces, reply.drawing.traces);
    return reply;
  };
  const replay = async (route, body) => {
    const { drawing } = JSON.parse(replies.get(key(body)));
    return { drawing: { ...drawing, traces } };
  };
  const [live, again, replayed] = [[], [], []];
  for (let i = 0; i + 1 < values.length; i += 2) {
    for (const [answer, costs] of [[record, live], [record, again], [replay, replayed]]) {
      centilia.ask = answer;
      costs.push(await step(values[i]), await step(values[i + 1]));
    }
  }
  centilia.ask = ask;
  return [live, again, replayed];
}"""


def simulated(count: int, whole_days: bool = True) -> pd.DataFrame:
    generator = np.random.default_rng(0)
    age = generator.normal(45, 11, count)
    life = generator.exponential(1200 * np.exp(-0.03 * (age - 45)))
    follow_up = generator.uniform(0, 3650, count)
    days = np.minimum(life, follow_up)
    days = np.ceil(days) if whole_days else days
    return pd.DataFrame({"days": days, "dead": (life <= follow_up) * 1, "age": age})


def ours(data: pd.DataFrame, method: str = "smooth") -> None:
    percentile_curves(data["days"], data["dead"], data["age"], h1=H1, at=AGES, method=method)


def with_lifelines(data: pd.DataFrame) -> None:
    with warnings.catch_warnings(action="ignore"):
        for age in AGES[:: len(AGES) // TIMED_FITS]:
            weights = np.exp(-(((data["age"] - age) / H1) ** 2) / 2)
            KaplanMeierFitter().fit(data["days"], data["dead"], weights=weights)


def against_lifelines() -> Iterator[Ratio]:
    for count, whole_days in [(184, True), (10_000, True), (100_000, True), (100_000, False)]:
        data = simulated(count, whole_days)
        times = "whole days" if whole_days else "no tied times"
        yield Ratio(
            f"Five smooth percentiles at 100 points, {count:,} patients, {times}",
            "100 weighted lifelines fits",
            seconds(partial(ours, data), 7),
            seconds(partial(with_lifelines, data)) * len(AGES) / TIMED_FITS,
            target=1 / 50,
        )


def growth() -> Iterator[Ratio]:
    small, large = simulated(20_000, False), simulated(200_000, False)
    # Ten times the patients is 10 times the cost if linear, and 12.3 times if n log n. The targets
    # allow a quarter more for the processor's caches.
    for method, target in [("smooth", 12.5), ("ph", 12.5), ("sph", 15.4)]:
        few, many = partial(ours, small, method), partial(ours, large, method)
        what, peer = f"{method} curves of 200,000 patients", "20,000 patients"
        yield Ratio(f"Time for {what}", peer, seconds(many), seconds(few), target)
        yield Ratio(f"Memory for {what}", peer, peak_megabytes(many), peak_megabytes(few), 10, "MB")


def slider_steps() -> Iterator[Ratio]:
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    from support.driver import Driver, chromium
    from support.server import Server

    sliders = {"h1": (3.05, 0.1), "h2": (0.0525, 0.005), "span": (0.405, 0.01)}
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server, chromium() as browser:
        simulated(10_000).to_csv(Path(folder, "patients.csv"), index=False)
        with closing(Driver(browser, server.url)) as user:
            user.open("/").upload(Path(folder, "patients.csv")).go("Percentiles")
            user.set(percentiles="10, 25, 50, 75, 90", method=["smooth", "ph", "sph"])
            for setting, (start, step) in sliders.items():
                values = [round(start + step * i, 4) for i in range(STEPS)]
                live, again, replayed = map(median, user.page.evaluate(_SLIDE, [setting, values]))
                what = f"A step of the {setting} slider in Chromium, 10,000 patients, three methods"
                yield Ratio(what, "the same update with no arithmetic", live, again, target=1.5)
                yield Ratio(what, "the same update with no server", live, replayed)


def measure() -> Iterator[Ratio]:
    yield from against_lifelines()
    yield from growth()
    yield from slider_steps()


if __name__ == "__main__":
    show(measure())
