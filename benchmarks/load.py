"""Twenty users drag a slider on gunicorn, on loopback, while two long jobs run. Linux only.

Each user has their own patients, and every chart is checked against that user's data. As in the
browser, a user has one request in flight. "Dragging" sends the next step as soon as the last is
drawn, and never lets go; "adjusting" drags for ten steps, then reads for five seconds.
"""

import re
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from benchmarks.harness import Ratio, show
from benchmarks.scale import FOLLOW_UP, megabytes_of, patients
from tests.support.remote import Remote, children_of, under_gunicorn

USERS = 20
PATIENTS = 2000
SECONDS = 20
_STEPS, _READING = 10, 5.0


class Dragger:
    def __init__(self, url: str, number: int) -> None:
        # Each user's ages lie apart from the others', so one wrong chart would show.
        self.least = 200 * number
        frame = patients(PATIENTS, seed=number)
        self.user = Remote(url, keep_alive=True)
        self.key = self.user.upload(frame.assign(age=frame.age + self.least))["key"]
        self.generator = np.random.default_rng(number)
        self.held: list[str] = []

    def step(self) -> float:
        values = {**FOLLOW_UP, "h1": self.generator.uniform(2, 10)}
        start = time.perf_counter()
        drawing = self.user.view("percentile_curves", self.key, values, held=self.held)["drawing"]
        delay = time.perf_counter() - start
        self.held = [trace for trace in drawing["figure"]["data"] if isinstance(trace, str)]
        age = float(re.findall(r"At age ([\d,.]*\d)", drawing["sentence"])[0].replace(",", ""))
        assert 50 < age - self.least < 60, "a user was shown another's data"
        return delay

    def drag(self, seconds: float, reading: float = 0) -> list[float]:
        end, delays = time.monotonic() + seconds, []
        time.sleep(self.generator.uniform(0, reading))
        while time.monotonic() < end:
            delays += [self.step() for _ in range(_STEPS if reading else 1)]
            time.sleep(reading)
        return delays


def together(users: list[Dragger], reading: float) -> list[float]:
    with ThreadPoolExecutor(len(users)) as pool:
        return [d for delays in pool.map(lambda u: u.drag(SECONDS, reading), users) for d in delays]


def delays(what: str, ours: list[float], alone: list[float]) -> Iterator[Ratio]:
    for name, share in (("median", 50), ("95th percentile", 95)):
        pair = (float(np.percentile(each, share)) for each in (ours, alone))
        yield Ratio(f"{what}: {name} delay", "one user alone", *pair)


def measure() -> Iterator[Ratio]:
    with (
        tempfile.TemporaryDirectory() as folder,
        under_gunicorn(folder, CENTILIA_WARM_UP="no") as server,
    ):
        users = [Dragger(server.url, number) for number in range(USERS)]

        def memory() -> float:
            return sum(megabytes_of(web, "VmRSS") for web in children_of(server.process.pid))

        together(users, 0)  # loads the kernels, and fills both workers' caches
        alone = users[0].drag(SECONDS / 4)
        long = {**FOLLOW_UP, "resamples": 100_000}
        jobs = [(each.user, ("percentile_tests", each.key, long)) for each in users[:2]]
        for user, job in jobs:
            user.view(*job, order="start")
        for user, job in jobs:
            user.wait(*job, until="running")
        yield from delays("One user, beside two long jobs", users[0].drag(SECONDS / 4), alone)
        yield from delays(
            f"{USERS} users adjusting, two long jobs", together(users, _READING), alone
        )
        before, steps = memory(), together(users, 0)
        yield from delays(f"{USERS} users dragging without a pause, two long jobs", steps, alone)
        what = f"Memory of the web processes after those {len(steps):,} steps"
        yield Ratio(what, "before them", memory(), before, 1.05, "MB")
        assert all(user.view(*job)["job"]["state"] == "running" for user, job in jobs)
        assert "ERROR" not in server.log


if __name__ == "__main__":
    show(measure())
