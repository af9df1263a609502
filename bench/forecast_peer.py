"""The station forecast as it is usually done: pandas, then scikit-learn's gradient boosting.

It uses Portent's default samples and split, and prints its scores and timings as JSON.
Usage: forecast_peer.py READINGS STATIONS ZONE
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


def neighbour_fill(fill: pd.DataFrame, stations: pd.DataFrame) -> np.ndarray:
    places = np.radians(stations.reindex(fill.columns)[["lat", "lon"]].dropna())
    nearest = BallTree(places, metric="haversine").query(places, k=6, return_distance=False)[:, 1:]
    means = {station: fill[places.index[row]].mean(axis=1) for station, row in zip(places.index, nearest)}
    return pd.DataFrame(means).reindex(columns=fill.columns).to_numpy()


def main(readings_path: str, stations_path: str, zone: str) -> None:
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
    columns = [
        bikes,
        docks,
        bikes - bikes.shift(4),
        bikes.diff().abs().rolling(8, min_periods=1).sum(),
        local.hour.to_numpy()[:, None],
        (local.dayofweek >= 5)[:, None],
        neighbour_fill(bikes / (bikes + docks), pd.read_csv(stations_path, index_col="station_id")),
        usual(change, local),
        usual(change.abs(), local),
    ]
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
