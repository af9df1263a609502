import { expect, test } from 'vitest';
import { riskMap } from './risk-map.ts';

const at = '2024-05-01T08:00:00Z';
const validAt = '2024-05-01T09:00:00Z';

function station(now, empty, full) {
  const probabilities = { normal: 1 - empty - full, empty, full };
  const outlook = [{ horizon: '1h', validAt, probabilities, expectedBikes: 2, interval: [0, 4] }];
  return { station: 'a', lat: 60, lon: 10, at, validAt, bikes: 2, docks: 3, now, because: [], outlook };
}

test('the colours tell a state that has come from one that is coming', () => {
  const forecasts = [
    station('empty', 0.9, 0),
    station('normal', 0.9, 0),
    station('full', 0, 0.9),
    station('normal', 0, 0.9),
    station('empty', 0.1, 0),
  ];
  const [map] = riskMap({ forecasts, at, timezone: 'UTC' }, [], {});
  const { frames } = JSON.parse(/\{.*\}/.exec(map.text)[0]).data;
  const readings = frames.map(({ points, legend }) =>
    points.colours.map((colour) => legend.find((entry) => entry.colour === colour).label).reverse(),
  );
  expect(readings).toEqual([
    ['already empty', 'neither', 'already full', 'neither', 'already empty'],
    ['already empty', 'may become empty', 'already full', 'may become full', 'risk under 25%'],
  ]);
});
