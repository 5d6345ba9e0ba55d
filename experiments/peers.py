"""What a user could do instead, to find groups in a table with holes."""

import random
from collections.abc import Callable
from importlib.util import find_spec

import numpy as np
import pandas as pd
from sklearn.cluster import HDBSCAN, KMeans, SpectralClustering
from sklearn.decomposition import PCA
from sklearn.impute import KNNImputer
from sklearn.neighbors import kneighbors_graph
from sklearn.preprocessing import StandardScaler

from fsc_nb.core.arrays import Floats, Ints


def filled(X: Floats) -> Floats:
    "The table that every peer gets: standardised if it is narrow, and filled by `KNNImputer`."
    return KNNImputer().fit_transform(StandardScaler().fit_transform(X) if X.shape[1] < 100 else X)


def filled_frame(frame: pd.DataFrame) -> Floats:
    "The same for a frame with text: numbers over twice their deviation, 0/1 levels over √2."
    numbers = frame.select_dtypes("number")
    parts = [(numbers - numbers.mean()) / (2 * numbers.std())]
    for name in frame.columns.difference(numbers.columns):
        parts.append(pd.get_dummies(frame[name], dtype=float).where(frame[name].notna()) / 2**0.5)
    return KNNImputer().fit_transform(np.hstack(parts))


def spectral(rows: Floats, K: int) -> Ints:
    return SpectralClustering(K, affinity="nearest_neighbors", random_state=0).fit_predict(rows)


def k_means(rows: Floats, K: int) -> Ints:
    return KMeans(K, n_init=10, random_state=0).fit_predict(rows)


def _components(rows: Floats) -> Floats:
    return PCA(min(50, *rows.shape), random_state=0).fit_transform(rows)


def leiden(rows: Floats) -> Ints:
    "Leiden's communities of the graph of 15 neighbours, by modularity."
    import igraph

    graph = kneighbors_graph(_components(rows), min(15, len(rows) - 1))
    network = igraph.Graph(len(rows), np.transpose(graph.nonzero()).tolist()).simplify()
    igraph.set_random_number_generator(random.Random(0))
    return np.array(network.community_leiden("modularity", n_iterations=-1).membership)


def umap_hdbscan(rows: Floats) -> Ints:
    "HDBSCAN on a UMAP embedding that is made for clustering. Noise joins its nearest cluster."
    from umap import UMAP

    points = UMAP(15, 5, min_dist=0, random_state=0).fit_transform(_components(rows))
    labels = HDBSCAN(max(len(rows) // 30, 5), copy=True).fit_predict(points)
    if (known := labels >= 0).any():
        distances = np.linalg.norm(points[~known, None] - points[known], axis=2)
        labels[~known] = labels[known][distances.argmin(1)]
    return labels


TOLD_K: dict[str, Callable[[Floats, int], Ints]] = {"spectral": spectral, "k-means": k_means}
_UNTOLD = [("Leiden", "igraph", leiden), ("UMAP and HDBSCAN", "umap", umap_hdbscan)]
UNTOLD = {name: peer for name, package, peer in _UNTOLD if find_spec(package)}
