"""Time one fit with whichever fsc_nb is on the path. `benchmark.beside_the_release` runs this."""

import json
import sys
import time
import tracemalloc

import numpy as np

import fsc_nb
from fsc_nb.metrics import clustering_error


def main(file: str, traced: bool) -> None:
    with np.load(file) as case:
        X, truth, rank = case["X"], case["truth"], int(case["rank"])
    model = fsc_nb.FusionSubspaceClustering(int(truth.max()) + 1, rank, random_state=0)
    if traced:
        tracemalloc.start()
    start = time.perf_counter()
    model.fit(X)
    seconds, peak = time.perf_counter() - start, tracemalloc.get_traced_memory()[1] / 1e6
    row = {"peak_mb": peak} if traced else {"seconds": seconds}
    print(json.dumps(row | {"error": 100 * clustering_error(truth, model.labels_)}))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2] == "traced")
