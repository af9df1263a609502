import { countParticipants } from '@portent/core-wasm';
import { inlineExecutor, packLists, dataRefOf, parseOptions, seededRandom } from '@portent/domain';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { colocateOptions } from './options.ts';
import { mineColocations } from './mine.ts';
import { permutation } from './permutations.ts';
import { mineSequences } from '../sequences/search.ts';

const TYPES = [...'ABCD'];
const MINUTE = 60_000;

function dataOf(events) {
  const column = (type, name) => type.from(events, (event) => event[name]);
  const part = {
    types: column(Int32Array, 'type'),
    lats: column(Float64Array, 'lat'),
    lons: column(Float64Array, 'lon'),
    timesMs: column(Float64Array, 'time'),
    zones: column(Int32Array, 'zone'),
  };
  return {
    source: 'events',
    types: TYPES,
    zoneCount: 2,
    hasTimes: true,
    parts: [dataRefOf(part)],
    partRows: [events.length],
  };
}

const mine = (events, given, slabEvents) =>
  mineColocations(
    dataOf(events),
    { ...parseOptions(colocateOptions, { minParticipation: 0, ...given }), slabEvents },
    inlineExecutor,
  );

test("the thesis's table 2.1 gives its participation indexes", () => {
  const nodes = 'A1 A2 A3 A4 B1 B2 B3 B4 C1 C2 C3 C4 C5 D1 D2 D3'.split(' ');
  const edges =
    'A1B3 A2D2 A3B3 A3C4 A4B4 B1C1 B1C2 B1D1 B1D2 B2C1 B2C2 B2D1 B2D2 B3C3 B3C4 C1D1 C1D2 C2D1'.split(' ');
  const lists = nodes.map((node) =>
    [...nodes.keys()].filter(
      (other) => edges.includes(node + nodes[other]) || edges.includes(nodes[other] + node),
    ),
  );
  const typeStarts = Int32Array.of(0, 4, 8, 13, 16);
  const graph = {
    ...packLists(lists),
    typeStarts,
    types: Int32Array.from(nodes, (node) => TYPES.indexOf(node[0])),
  };
  const expected = { BC: 0.75, AB: 0.5, BD: 0.5, CD: 0.4, BCD: 0.4, AD: 0.25, AC: 0.2, ABC: 0.2, ABD: 0 };
  for (const [pattern, index] of Object.entries(expected)) {
    const types = [...pattern].map((type) => TYPES.indexOf(type));
    const { counts } = countParticipants(graph, new Uint8Array(16).fill(1), packLists([types]), 1e6);
    expect([
      pattern,
      Math.min(...types.map((type, at) => counts[at] / (typeStarts[type + 1] - typeStarts[type]))),
    ]).toEqual([pattern, index]);
  }
});

function metersBetween(a, b) {
  const half = (degrees) => Math.sin((degrees * Math.PI) / 360) ** 2;
  const cos = (degrees) => Math.cos((degrees * Math.PI) / 180);
  return (
    2 *
    6_371_008.8 *
    Math.asin(Math.sqrt(half(a.lat - b.lat) + cos(a.lat) * cos(b.lat) * half(a.lon - b.lon)))
  );
}

function bruteForce(events, withinMs) {
  const near = (a, b) =>
    Math.abs(a.time - b.time) <= withinMs &&
    (Number.isNaN(a.lat + b.lat) ? a.zone === b.zone : metersBetween(a, b) <= 500);
  const grow = (clique) => [
    clique,
    ...events
      .filter((event) => event.type > clique.at(-1).type && clique.every((member) => near(member, event)))
      .flatMap((event) => grow([...clique, event])),
  ];
  const instances = events.flatMap((event) => grow([event])).filter(({ length }) => length > 1);
  const total = (type) => events.filter((event) => event.type === type).length;
  return {
    near,
    instances,
    total,
    pairs: events.flatMap((a, at) => events.slice(at + 1).filter((b) => near(a, b))).length,
  };
}

const nameOf = (events) => events.map(({ type }) => TYPES[type]).join('');

/** Around Turin, across the antimeridian or over the pole, across midnight, and perhaps with events that cover a zone. */
const someEvents = fc
  .tuple(fc.nat(), fc.constantFrom('city', 'antimeridian', 'pole'), fc.boolean())
  .map(([seed, where, hasZones]) => {
    const random = seededRandom(seed);
    return Array.from({ length: 45 }, () => {
      const [north, east] = [random(), random()];
      const place = {
        city: { lat: 45 + 0.03 * north, lon: 7 + 0.01 * east },
        antimeridian: { lat: 0.03 * north, lon: ((359.995 + 0.01 * east) % 360) - 180 },
        pole: { lat: 90 - 0.008 * north, lon: 360 * east - 180 },
      }[where];
      const time = Date.UTC(2025, 0, 1, 23, 30) + 5 * MINUTE * Math.floor(14 * random());
      return {
        ...place,
        ...(hasZones && random() < 0.1 && { lat: NaN }),
        time,
        type: Math.floor(4 * random()),
        zone: Math.floor(2 * random()),
      };
    });
  });

test('patterns agree with listing every row instance, however the events are cut', async () => {
  const property = fc.asyncProperty(
    someEvents,
    fc.constantFrom('10m', undefined),
    fc.constantFrom(5, 1000),
    async (events, within, slabEvents) => {
      const { instances, total, pairs } = bruteForce(events, within ? 10 * MINUTE : Infinity);
      const expected = [...new Set(instances.map(nameOf))].map((name) => {
        const own = instances.filter((instance) => nameOf(instance) === name);
        return [
          name,
          own[0].map(({ type }, at) => new Set(own.map((instance) => instance[at])).size / total(type)),
        ];
      });
      const { result } = await mine(events, { within, minParticipation: 0.2 }, slabEvents);
      expect(result.pairs).toBe(pairs);
      expect(
        Object.fromEntries(
          result.patterns.map(({ types, participationRatios }) => [
            types.join(''),
            Object.values(participationRatios),
          ]),
        ),
      ).toEqual(Object.fromEntries(expected.filter(([, ratios]) => Math.min(...ratios) >= 0.2)));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

test('sequences of any length agree with trying every chain of row instances', async () => {
  const withinMs = 15 * MINUTE;
  let longOnes = 0;
  const property = fc.asyncProperty(someEvents, fc.constantFrom(2, 3), async (events, length) => {
    const { instances, total, near } = bruteForce(events, withinMs);
    const follows = (x, y) => y.time > x.time && y.time - x.time < withinMs;
    const supports = {};
    for (const aggregator of events) {
      const steps = instances
        .filter((instance) => instance.includes(aggregator))
        .map((instance) => instance.filter((event) => event !== aggregator));
      const chains = (step, left) =>
        left === 1
          ? [nameOf(step)]
          : steps
              .filter((next) => step.every((x) => next.every((y) => follows(x, y))))
              .flatMap((next) => chains(next, left - 1).map((tail) => `${nameOf(step)}>${tail}`));
      for (const chain of steps.flatMap((step) => [...new Set(chains(step, length))]))
        supports[`${nameOf([aggregator])}:${chain}`] =
          1 + (supports[`${nameOf([aggregator])}:${chain}`] ?? 0);
    }
    const { sequences: found } = await mineSequences(
      await mine(events, { within: '15m' }, 8),
      { length, withinMs, minCount: 1, maxResults: 1e5 },
      inlineExecutor,
    );
    expect(
      Object.fromEntries(
        found.map(({ aggregator, steps, support1 }) => [
          `${aggregator}:${steps.map((types) => types.join('')).join('>')}`,
          support1,
        ]),
      ),
    ).toEqual(supports);
    for (const { aggregator, steps, support1, confidence1, confidence2, confidence3 } of found) {
      const [b, c] = steps.map(([name]) => events.filter(({ type }) => TYPES[type] === name));
      expect(confidence1).toBe(
        support1 /
          instances.filter((instance) => nameOf(instance) === [aggregator, ...steps[0]].sort().join(''))
            .length,
      );
      expect(confidence2).toBe(
        steps.flat().length > 2
          ? null
          : b.flatMap((x) => c.filter((y) => near(x, y) && follows(x, y))).length / b.length,
      );
      expect(confidence3).toBe(support1 / total(TYPES.indexOf(aggregator)));
    }
    if (length === 3) longOnes += found.length;
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
  expect(longOnes).toBeGreaterThan(50);
});

test('the permutation test tells a planted pair from common types that meet by chance', async () => {
  const random = seededRandom(1);
  const anywhere = (type) => ({ type, lat: 45 + 0.3 * random(), lon: 7 + 0.3 * random(), time: 0, zone: -1 });
  const planted = Array.from({ length: 60 }, () => anywhere(2)).flatMap((event) => [
    event,
    { ...event, type: 3 },
  ]);
  const events = [...Array.from({ length: 1000 }, (_, at) => anywhere(at % 2)), ...planted];
  const [{ result }, { result: cut }] = await Promise.all(
    [2000, 100].map((slabEvents) => mine(events, { permutations: 99, maxLength: 2 }, slabEvents)),
  );
  const pOf = (name) => result.patterns.find(({ types }) => types.join('') === name).pValue;
  expect([pOf('CD'), pOf('AB') > 0.05]).toEqual([0.01, true]);
  expect(cut).toEqual(result);
  expect(new Set(Array.from({ length: 1000 }, (_, index) => permutation(1000, 1, 0)(index))).size).toBe(1000);
});
