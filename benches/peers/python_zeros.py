"""Times one of Python's sources of zeros, `psibound`, `flint` or `mpmath`, and prints a line of JSON."""

import json
import sys
import time
from collections.abc import Callable, Sized

# About the index of the zeros at the height 4·10⁸.
INDEX = 1_080_000_000


def source(name: str) -> Callable[[], Sized]:
    """The peers get as many zeros as take them some seconds."""
    if name == "flint":
        import flint

        return lambda: flint.acb.zeta_zeros(INDEX, 50)
    if name == "mpmath":
        import mpmath

        return lambda: [mpmath.zetazero(INDEX + k) for k in range(2)]
    import psibound

    # The first call imports NumPy.
    psibound.zeros(first=INDEX, count=1)
    return lambda: psibound.zeros(first=INDEX, count=10**7, threads=1)


if __name__ == "__main__":
    find = source(sys.argv[1])
    start = time.perf_counter()
    count = len(find())
    print(json.dumps({"zeros": count, "seconds": time.perf_counter() - start}))
