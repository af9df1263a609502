"""The station forecast as it is usually done: pandas, then scikit-learn's gradient boosting.

It uses Portent's default samples and split, and prints its scores and timings as JSON. It has all that Portent's rules
have: it derives what the readings show, and QUEUE gives it the queue's output (see queue-inputs.ts). It also has
each station's usual behaviour at the hour, which Portent's rules have not.
Usage: forecast_peer.py READINGS STATIONS ZONE QUEUE
"""

import json
import sys
import time

import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.metrics import average_precision_score
from sklearn.neighbors import BallTree

STEP = pd.Timedelta("15min")
HORIZON_TICKS = 4
MAX_GAP = pd.Timedelta("1h")


def on_ticks(readings: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Bikes and free docks, one row a tick and one column a station."""
    times = readings["timestamp"]
    ticks = pd.date_range(times.min().ceil(STEP), times.max().floor(STEP), freq=STEP)
    stations = np.sort(readings["station_id"].unique())
    grid = pd.MultiIndex.from_product([ticks, stations], names=["timestamp", "station_id"]).to_frame(index=False)
    latest = pd.merge_asof(grid, readings.sort_values("timestamp"), on="timestamp", by="station_id", tolerance=MAX_GAP)
    bikes, docks = (
        pd.DataFrame(latest[column].to_numpy(float).reshape(len(ticks), -1), ticks, stations)
        for column in ("num_bikes_available", "num_docks_available")
    )
    known = bikes + docks > 0
    return bikes.where(known), docks.where(known)


def usual(values: pd.DataFrame, local: pd.DatetimeIndex) -> np.ndarray:
    """The mean at this hour and kind of day, over days other than the tick's own."""
    slot = local.hour + 24 * (local.dayofweek >= 5)
    day = local.dayofyear * 48 + slot
    known = values.notna()
    total = values.groupby(slot).transform("sum") - values.groupby(day).transform("sum")
    count = known.groupby(slot).transform("sum") - known.groupby(day).transform("sum")
    return (total / count.where(count > 0)).to_numpy()


def over_neighbours(values: pd.DataFrame, stations: pd.DataFrame, combine) -> np.ndarray:
    """Combines the values of each station's five nearest."""
    places = np.radians(stations.reindex(values.columns)[["lat", "lon"]].dropna())
    nearest = BallTree(places, metric="haversine").query(places, k=6, return_distance=False)[:, 1:]
    combined = {station: combine(values[places.index[row]]) for station, row in zip(places.index, nearest)}
    return pd.DataFrame(combined).reindex(columns=values.columns).to_numpy()


def ticks_unchanged(bikes: pd.DataFrame) -> pd.DataFrame:
    """Up to four hours."""
    same = bikes.diff() == 0
    total = same.cumsum()
    return (total - total.where(~same).ffill()).clip(upper=16)


def main(readings_path: str, stations_path: str, zone: str, queue_path: str) -> None:
    started = time.perf_counter()
    readings = pd.read_csv(readings_path)
    readings["timestamp"] = pd.to_datetime(readings["timestamp"], utc=True)
    read_seconds = time.perf_counter() - started

    bikes, docks = on_ticks(readings)
    local = bikes.index.tz_convert(zone)
    cut = int(len(bikes) * 0.75)
    tick = np.broadcast_to(np.arange(len(bikes))[:, None], bikes.shape)
    in_training = tick < cut - HORIZON_TICKS
    change = (bikes.shift(-HORIZON_TICKS) - bikes).where(in_training)
    later_bikes, later_docks = (counts.shift(-HORIZON_TICKS).where(in_training) for counts in (bikes, docks))
    stations = pd.read_csv(stations_path, index_col="station_id")
    drain = usual((-change).clip(lower=0).where(bikes > 0), local)
    refill = usual(change.clip(lower=0).where(docks > 0), local)
    columns = [
        bikes,
        docks,
        bikes.diff(),
        bikes.diff(4),
        bikes.diff().abs().rolling(8, min_periods=1).sum(),
        ticks_unchanged(bikes),
        local.hour.to_numpy()[:, None],
        (local.dayofweek >= 5)[:, None],
        over_neighbours(bikes / (bikes + docks), stations, lambda near: near.mean(axis=1)),
        over_neighbours(bikes.diff(4), stations, lambda near: near.sum(axis=1, min_count=1)),
        bikes.diff().abs().mean(axis=1).rolling(4, min_periods=1).sum().to_numpy()[:, None],
        usual(change, local),
        usual(change.abs(), local),
        drain,
        refill,
        usual((later_bikes == 0).astype(float).where(change.notna()), local),
        usual((later_docks == 0).astype(float).where(change.notna()), local),
        bikes / (drain + 0.3),
        docks / (refill + 0.3),
    ]
    queue = np.fromfile(queue_path, np.float32).reshape(len(bikes.columns), len(bikes), -1)
    in_text_order = np.argsort(np.argsort(bikes.columns.astype(str)))
    columns += list(queue[in_text_order].T)
    features = np.stack([np.broadcast_to(np.asarray(column, float), bikes.shape) for column in columns], axis=-1)
    now = np.select([bikes.isna(), bikes <= 0, docks <= 0], [-1, 1, 2], 0)
    later = np.roll(now, -HORIZON_TICKS, axis=0)
    is_sample = (now >= 0) & (later >= 0) & (tick < len(bikes) - HORIZON_TICKS)
    train, test = is_sample & in_training, is_sample & (tick >= cut)

    started = time.perf_counter()
    model = HistGradientBoostingClassifier(max_iter=150, l2_regularization=1.0, early_stopping=False, random_state=1)
    model.fit(features[train], later[train])
    fit_seconds = time.perf_counter() - started

    probabilities = model.predict_proba(features[test])
    normal = now[test] == 0
    scores = {
        "train": int(train.sum()),
        "test": int(test.sum()),
        "brier": ((probabilities - np.eye(3)[later[test]]) ** 2).sum(axis=1).mean(),
        "onsetAveragePrecision": average_precision_score(later[test][normal] > 0, 1 - probabilities[normal, 0]),
        "readSeconds": read_seconds,
        "fitSeconds": fit_seconds,
    }
    print(json.dumps(scores))


if __name__ == "__main__":
    main(*sys.argv[1:])
