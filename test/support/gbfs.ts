import { once } from 'node:events';
import { createServer } from 'node:http';

/**
 * Serves a bike-share system on loopback, as GBFS of `version` 1, 2 or 3.
 *
 * A snapshot is `{ timeMs, stations: [{ id, bikes, docks, isOpen, reportedMs }] }`, where the last three may be left
 * out. `stations` are `{ id, name, lat, lon }`. Each fetch of the status moves on to the next snapshot, unless
 * `isManual`; then `advance()` does. The last snapshot is served for ever.
 *
 * A test may change `snapshots`, `stations` and `faults` as it goes. A fault, by the name of a file, is an HTTP status
 * or a function that answers the request; if that returns false, the file is served after all. `requests` lists
 * `{ file, headers }`. Call `close()` at the end.
 */
export async function gbfsServer({
  snapshots = [],
  stations = [],
  name = 'Test Bikes',
  timezone = 'Europe/Oslo',
  version = 2,
  ttl = 0,
  isManual = false,
  faults = {},
} = {}) {
  const feed = { snapshots, stations, faults, requests: [], index: 0 };
  feed.advance = () => feed.index++;

  const time = (ms) => (version === 3 ? new Date(ms).toISOString() : Math.floor(ms / 1000));
  const words = (text) => (version === 3 ? [{ language: 'en', text }] : text);
  const flag = (value) => (version === 1 ? Number(value) : value);
  const files = {
    gbfs() {
      const feeds = ['system_information', 'station_information', 'station_status'].map((file) => ({
        name: file,
        url: `${feed.origin}/${file}.json`,
      }));
      return { data: version === 3 ? { feeds } : { en: { feeds } } };
    },
    system_information: () => ({ data: { system_id: 'test', name: words(name), timezone } }),
    station_information: () => ({
      data: {
        stations: feed.stations.map(({ id, name, ...rest }) => ({
          station_id: id,
          name: words(name),
          ...rest,
        })),
      },
    }),
    station_status() {
      feed.index = Math.min(feed.index, feed.snapshots.length);
      const { timeMs = Date.now(), stations = [] } =
        feed.snapshots[feed.index] ?? feed.snapshots.at(-1) ?? {};
      if (!isManual && feed.index < feed.snapshots.length) feed.advance();
      const entries = stations.map(({ id, bikes, docks, isOpen = true, reportedMs = timeMs }) => ({
        station_id: id,
        [version === 3 ? 'num_vehicles_available' : 'num_bikes_available']: bikes,
        num_docks_available: docks,
        is_installed: flag(true),
        is_renting: flag(isOpen),
        is_returning: flag(isOpen),
        last_reported: time(reportedMs),
      }));
      return { last_updated: time(timeMs), data: { stations: entries } };
    },
  };

  const server = createServer((request, response) => {
    const file = /^\/(\w+)\.json/.exec(request.url)?.[1] ?? '';
    feed.requests.push({ file, headers: request.headers });
    const fault = Object.hasOwn(files, file) ? feed.faults[file] : 404;
    if (typeof fault === 'number') return response.writeHead(fault).end();
    if (fault && fault(request, response) !== false) return;
    const head = { last_updated: time(Date.now()), ttl, version: [undefined, '2.3', '3.0'][version - 1] };
    response.setHeader('Content-Type', 'application/json');
    response.end(JSON.stringify({ ...head, ...files[file]() }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  feed.origin = `http://127.0.0.1:${server.address().port}`;
  feed.url = `${feed.origin}/gbfs.json`;
  feed.close = () => server.close().closeAllConnections();
  return feed;
}
