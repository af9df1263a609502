"""Finds neighbours at 500 m and 15 minutes. Usage: colocate_peer.py kdtree|balltree EVENTS"""

import json
import sys
import time

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree
from sklearn.neighbors import BallTree

RADIUS, METERS, SECONDS = 6_371_008.8, 500, 900


def kd_tree(lat: np.ndarray, lon: np.ndarray, seconds: np.ndarray) -> int:
    space = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]) * RADIUS
    tree = cKDTree(np.column_stack([space, (seconds - seconds.min()) * METERS / SECONDS]))
    first, second = tree.query_pairs(METERS, p=np.inf, output_type="ndarray").T
    return int((np.linalg.norm(space[first] - space[second], axis=1) <= METERS).sum())


def ball_tree(lat: np.ndarray, lon: np.ndarray, seconds: np.ndarray) -> int:
    """A tree for each day, as in the thesis, which so misses the pairs across midnight."""
    pairs = 0
    for rows in pd.Series(seconds).groupby(seconds // 86400).indices.values():
        places, times = np.column_stack([lat[rows], lon[rows]]), seconds[rows]
        near = BallTree(places, metric="haversine").query_radius(places, METERS / RADIUS)
        own = np.repeat(times, [len(each) for each in near])
        pairs += (int((abs(times[np.concatenate(near)] - own) <= SECONDS).sum()) - len(rows)) // 2
    return pairs


if __name__ == "__main__":
    started = time.perf_counter()
    events = pd.read_csv(sys.argv[2])
    instants = pd.to_datetime(events.time.str[:-1]).to_numpy().astype("datetime64[s]").astype(np.int64)
    read = time.perf_counter()
    search = kd_tree if sys.argv[1] == "kdtree" else ball_tree
    found = search(np.radians(events.lat.to_numpy()), np.radians(events.lon.to_numpy()), instants)
    print(json.dumps({"pairs": found, "readSeconds": read - started, "searchSeconds": time.perf_counter() - read}))
