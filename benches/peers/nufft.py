"""Times a library on the sum that `kernels sum` computes: 3·10⁷ sorted terms at 2²¹ points, to 10⁻⁶."""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

TERMS = 30_000_000
POINTS = 1 << 21
TOLERANCE = 1e-6

Run = Callable[[], object]


def finufft_plan(places: Any, terms: Any, oversampling: float) -> Run:
    import finufft

    plan = finufft.Plan(1, (POINTS,), eps=TOLERANCE, nthreads=1, spread_sort=0, upsampfac=oversampling)
    plan.setpts(places)
    return lambda: plan.execute(terms)


def ducc_plan(places: Any, terms: Any) -> Run:
    import ducc0

    plan = ducc0.nufft.plan(nu2u=True, coord=places[:, None], grid_shape=(POINTS,), epsilon=TOLERANCE, nthreads=1)
    return lambda: plan.nu2u(forward=False, points=terms)


def nanoseconds(work: Run) -> float:
    start = time.perf_counter()
    work()
    return (time.perf_counter() - start) * 1e9 / TERMS


def main(library: str) -> None:
    random = np.random.default_rng(1)
    places = (np.arange(TERMS) + random.random(TERMS)) * (2 * np.pi / TERMS) - np.pi
    terms = np.exp(2j * np.pi * random.random(TERMS))
    plans: dict[str, list[Callable[[], Run]]] = {
        "finufft": [lambda: finufft_plan(places, terms, 2.0), lambda: finufft_plan(places, terms, 1.25)],
        "ducc": [lambda: ducc_plan(places, terms)],
    }
    timings = []
    for plan in plans[library]:
        planning, run = min(nanoseconds(plan) for _ in range(2)), plan()
        timings.append((min(nanoseconds(run) for _ in range(3)), planning))
    summing, planning = min(timings)
    print(json.dumps({"sum_ns": summing, "packing_ns": planning}))


if __name__ == "__main__":
    main(sys.argv[1])
