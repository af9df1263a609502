"""Availability by pandas, from the definitions in docs/methods.md.

Usage: peer.py READINGS ZONE FIRST_HOUR END_HOUR THRESHOLD MAX_GAP. Prints JSON.
"""
import json
import sys

import pandas as pd

path, zone, first_hour, end_hour, threshold, max_gap = sys.argv[1:]
max_gap = pd.Timedelta(max_gap)
HOUR = pd.Timedelta("1h")

rows = pd.read_csv(path, dtype={"station_id": str})
rows["start"] = pd.to_datetime(rows.timestamp, utc=True)
rows = rows.drop_duplicates(["station_id", "start"], keep="last").sort_values(["station_id", "start"])

times = rows.start.drop_duplicates().sort_values()
gaps = [
    {"from": f"{before:%Y-%m-%dT%H:%M:%SZ}", "to": f"{after:%Y-%m-%dT%H:%M:%SZ}"}
    for before, after in zip(times, times[1:])
    if after - before > max_gap
]

following = rows.groupby("station_id").start.shift(-1).fillna(times.max())
rows["end"] = following.where(following - rows.start <= max_gap, rows.start + max_gap)
bikes = rows.num_bikes_available
docks = rows.num_docks_available
rows["state"] = "normal"
rows.loc[docks <= int(threshold), "state"] = "full"
rows.loc[bikes <= int(threshold), "state"] = "empty"
in_service = rows[["is_installed", "is_renting", "is_returning"]].all(axis=1)
rows = rows[in_service & (bikes + docks > 0) & (rows.end > rows.start)].copy()

before = rows.groupby("station_id")[["state", "end"]].shift()
rows["run"] = ((rows.state != before.state) | (rows.start != before.end)).cumsum()

# Cut each reading's time at the full hours.
pieces = []
for ahead in range(int(max_gap / HOUR) + 2):
    hour = rows.start.dt.floor("h") + ahead * HOUR
    start = rows.start.where(rows.start > hour, hour)
    end = rows.end.where(rows.end < hour + HOUR, hour + HOUR)
    piece = rows[["station_id", "state", "run"]].assign(
        seconds=(end - start).dt.total_seconds(), local=hour.dt.tz_convert(zone)
    )
    pieces.append(piece[piece.seconds > 0])
pieces = pd.concat(pieces, ignore_index=True)
pieces["hour"] = pieces.local.dt.hour
pieces["weekday"] = pieces.local.dt.day_name()
pieces = pieces[(pieces.hour >= int(first_hour)) & (pieces.hour < int(end_hour))].copy()
pieces["all"] = "all"
pieces["station_hour"] = pieces.station_id + " " + pieces.hour.astype(str)
for state in ("empty", "full"):
    pieces[state] = pieces.seconds.where(pieces.state == state, 0)


def shares(key):
    sums = pieces.groupby(key)[["seconds", "empty", "full"]].sum()
    table = {
        "knownHours": sums.seconds / 3600,
        "emptyShare": sums["empty"] / sums.seconds,
        "fullShare": sums["full"] / sums.seconds,
    }
    return pd.DataFrame(table)


def with_outages(key):
    lengths = pieces[pieces.state != "normal"].groupby([key, "run"]).seconds.sum()
    outages = lengths.groupby(level=0).agg(["count", "mean", "max"])
    outages.columns = ["outages", "meanOutage", "longestOutage"]
    return shares(key).join(outages).fillna(0)


tables = {
    "overall": with_outages("all"),
    "stations": with_outages("station_id"),
    "hours": shares("hour"),
    "weekdays": shares("weekday"),
    "stationHours": shares("station_hour"),
}
json.dump({"gaps": gaps, **{name: table.to_dict("index") for name, table in tables.items()}}, sys.stdout)
