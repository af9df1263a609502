import {
  dataRefOf,
  type EventsData,
  inlineExecutor,
  metersBetween,
  parseOptions,
  type Random,
  seededRandom,
  sum,
} from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { sequencesAnalysis } from '../sequences/analysis.ts';
import { sequencesOptions } from '../sequences/options.ts';
import type { SequencesResult } from '../sequences/result.ts';
import { sequencesViews } from '../sequences/view.ts';
import { colocateAnalysis } from './analysis.ts';
import { mineColocations } from './mine.ts';
import { colocateOptions } from './options.ts';
import { colocationReport } from './page.ts';
import type { ColocateResult } from './result.ts';
import { colocateViews } from './view.ts';

interface Event {
  type: number;
  lat: number;
  lon: number;
  time: number;
}

const TYPES = [...'ABCDEFGHIJKL'];
const HOUR = 3_600_000;

function dataOf(events: Event[]): EventsData {
  const part = {
    types: Int32Array.from(events, ({ type }) => type),
    lats: Float64Array.from(events, ({ lat }) => lat),
    lons: Float64Array.from(events, ({ lon }) => lon),
    timesMs: Float64Array.from(events, ({ time }) => time),
  };
  return {
    source: 'events',
    types: TYPES,
    zoneCount: 0,
    hasTimes: true,
    parts: [dataRefOf(part)],
    partRows: [events.length],
  };
}

async function colocate(events: Event[], options: object = {}): Promise<ColocateResult> {
  const parsed = parseOptions(colocateOptions, options);
  return (await colocateAnalysis.run({ events: dataOf(events) }, parsed, { executor: inlineExecutor }))
    .colocate;
}

async function sequences(events: Event[], options: object = {}): Promise<SequencesResult> {
  const parsed = parseOptions(sequencesOptions, options);
  return (await sequencesAnalysis.run({ events: dataOf(events) }, parsed, { executor: inlineExecutor }))
    .sequences;
}

/** Events in bursts of very different sizes. Each type is half as common as the last, wherever the event is. */
function clustered(count: number, typeCount: number, random: Random): Event[] {
  const events: Event[] = [];
  while (events.length < count) {
    const centre = { lat: 45 + 0.1 * random(), lon: 7 + 0.1 * random(), time: 200 * HOUR * random() };
    const size = Math.min(40, Math.floor(1 / random()));
    for (let member = 0; member < size; member++)
      events.push({
        type: Math.floor(-Math.log2(random())) % typeCount,
        lat: centre.lat + 0.007 * random(),
        lon: centre.lon + 0.01 * random(),
        time: Math.round(centre.time + 2 * HOUR * random()),
      });
  }
  return events;
}

function scattered(count: number, typeCount: number, degrees: number, hours: number): Event[] {
  const random = seededRandom(count);
  return Array.from({ length: count }, (_, at) => ({
    type: at % typeCount,
    lat: 45 + degrees * random(),
    lon: 7 + degrees * random(),
    time: Math.round(hours * HOUR * random()),
  }));
}

/** Shuffles the types, lists every clique, and gives each pattern's mean index. */
function meanIndexes(events: Event[], withinMs: number, shuffles: number): Map<string, number> {
  const near = events.map((a) =>
    events.map((b) => Math.abs(a.time - b.time) <= withinMs && metersBetween(a, b) <= 500),
  );
  const lists = near.map((row) => [...row.keys()].filter((other) => row[other]));
  const types = events.map(({ type }) => type);
  const totals = TYPES.map((_, type) => types.filter((own) => own === type).length);
  const random = seededRandom(7);
  const means = new Map<string, number>();
  for (let shuffle = 0; shuffle < shuffles; shuffle++) {
    for (let at = types.length - 1; at > 0; at--) {
      const other = Math.floor(random() * (at + 1));
      [types[at], types[other]] = [types[other], types[at]];
    }
    const members = new Map<string, Set<number>[]>();
    const grow = (clique: number[], name: string): void => {
      if (!members.has(name))
        members.set(
          name,
          clique.map(() => new Set()),
        );
      clique.forEach((event, place) => members.get(name)![place].add(event));
      for (const next of lists[clique[0]])
        if (types[next] > types[clique.at(-1)!] && clique.every((event) => near[event][next]))
          grow([...clique, next], name + TYPES[types[next]]);
    };
    types.forEach((type, event) => grow([event], TYPES[type]));
    for (const [name, sets] of members) {
      const index = Math.min(...sets.map(({ size }, place) => size / totals[TYPES.indexOf(name[place])]));
      means.set(name, (means.get(name) ?? 0) + index / shuffles);
    }
  }
  return means;
}

test.each([
  ['1h', HOUR],
  [undefined, Infinity],
])(
  'the expected index of clustered events is the mean over shuffles, within %s',
  async (within, withinMs) => {
    const events = clustered(within ? 900 : 500, 4, seededRandom(1));
    const means = meanIndexes(events, withinMs, 150);
    const options = parseOptions(colocateOptions, { within, minParticipation: 0, places: 3 });
    const { result } = await mineColocations(dataOf(events), options, inlineExecutor);
    expect(result.patterns).toHaveLength(11);
    for (const { types, expectedIndex, participationIndex, lift } of result.patterns) {
      const error = Math.abs(expectedIndex / means.get(types.join(''))! - 1);
      expect(error, types.join('')).toBeLessThan(types.length === 2 ? 0.03 : 0.08);
      expect(lift).toBe(participationIndex / expectedIndex);
    }
    const cut = await mineColocations(dataOf(events), { ...options, slabEvents: 100 }, inlineExecutor);
    expect(cut.result).toEqual(result);
  },
);

test('independent types have a lift near 1, and the terminal says that nothing exceeds chance', async () => {
  const result = await colocate(scattered(3000, 4, 0.3, 1), { by: 'lift' });
  const lifts = result.patterns.map(({ lift }) => lift);
  expect(lifts).toEqual(lifts.toSorted((a, b) => b - a));
  expect([lifts[0] < 1.4, lifts.at(-1)! > 0.7]).toEqual([true, true]);
  expect([...colocateViews(result).table()][0]).toBe('No pattern clearly exceeds chance within 500m.');
});

test('bursts of unrelated types give a finding in at most one run of twenty', async () => {
  let alarms = 0;
  for (let seed = 0; seed < 40; seed++) {
    const { patterns, belowThreshold } = await colocate(clustered(2000, 7, seededRandom(seed)), {
      within: '1h',
      maxLength: 3,
    });
    alarms += Number([...patterns, ...belowThreshold].some(({ exceedsChance }) => exceedsChance));
  }
  expect(alarms).toBeLessThanOrEqual(2);
});

describe('planted patterns', () => {
  const background = scattered(6000, 2, 0.2, 20);
  const pairsAt = (first: number, second: number, count: number, lat: number): Event[] =>
    Array.from({ length: count }, (_, at) =>
      [first, second].map((type) => ({ type, lat, lon: 7.05, time: 3 * at * HOUR })),
    ).flat();
  // C and D meet 20 times at two spots, E is rare and always with the common A, and F and G meet three times.
  const events = [
    ...background,
    ...pairsAt(2, 3, 14, 46),
    ...pairsAt(2, 3, 6, 46.5),
    ...pairsAt(0, 4, 25, 47),
    ...pairsAt(5, 6, 3, 48),
  ];

  test('lead, also from under the threshold, but three events are no finding', async () => {
    const result = await colocate(events, { within: '15m' });
    expect(result.patterns.map(({ types, exceedsChance }) => [types.join(''), exceedsChance])).toEqual([
      ['CD', true],
      ['FG', false],
      ['AB', false],
    ]);
    expect(result.belowThreshold).toMatchObject([{ types: ['A', 'E'], participants: { A: 25, E: 25 } }]);
    const lines = [...colocateViews(result).table()];
    expect(lines[0]).toBe('C + D happens more than chance would give, and so does 1 other pattern.');
    expect(lines[1]).toMatch(
      /^20 C events \(100%\) and 20 D events \(100%\) have one of the other type within 500m and 15m/,
    );
    expect(lines[6]).toMatch(/yes\* +A \(25\) \+ E \(25\)/);
  });

  test('have their places ranked, and named by area or else by coordinates', async () => {
    const result = await colocate(events, { within: '15m', places: 10 });
    expect(result.patterns[0].places).toEqual([
      { lat: 46, lon: 7.05, events: 28 },
      { lat: 46.5, lon: 7.05, events: 12 },
    ]);
    const rings: [number, number][][] = [
      [
        [7, 45.9],
        [7.1, 45.9],
        [7.1, 46.1],
        [7, 46.1],
      ],
    ];
    const report = colocationReport(result, {
      source: 'events',
      notices: [],
      outlines: [{ name: 'Harbour', rings }],
    });
    expect(report).toMatch(/<td class="text">Harbour .*<td class="text">46\.5000, 7\.0500/s);
  });
});

describe('suggested flags find a sensible number', () => {
  /** The flags that end a message, as options. */
  function suggested(message: string): object {
    const flags = [...message.split('Try:')[1].matchAll(/--(\S+) (\S+)/g)];
    return Object.fromEntries(
      flags.map(([, name, value]) => [
        name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase()),
        value,
      ]),
    );
  }

  function adviceOf(run: Promise<ColocateResult>): Promise<string> {
    return run.then(
      ({ warnings }) => warnings.join(' '),
      (error: Error) => error.message,
    );
  }

  const sparse = scattered(200, 4, 8, 5000);
  const crowded = scattered(1200, 12, 0.02, 500);

  test.each([
    ['No two events', sparse, { within: '1h' }],
    ['No pattern is prevalent', scattered(20_000, 4, 9, 1), {}],
    ['neighbours on average', crowded, { maxLength: 4 }],
    ['more patterns to try', crowded, { maxResults: 100 }],
  ])('of patterns after "%s"', async (problem, events, options) => {
    const advice = await adviceOf(colocate(events, options));
    expect(advice).toContain(problem);
    const { patterns, warnings } = await colocate(events, { ...options, ...suggested(advice) });
    expect(warnings).toEqual([]);
    expect(patterns.length).toBeGreaterThanOrEqual(3);
    expect(patterns.length).toBeLessThanOrEqual(100);
    expect(sum(patterns.map(({ participationIndex }) => participationIndex)) / patterns.length).toBeLessThan(
      0.5,
    );
  });

  test.each([
    ['No sequence was found', sparse, {}],
    ['No sequence was seen more', crowded, { within: '3h', minCount: 1000 }],
    ['too many to read', crowded, { within: '3h' }],
    ['than the limit', crowded, { within: '30h', maxResults: 1000 }],
  ])('of sequences after "%s"', async (problem, events, options) => {
    const advice = await adviceOf(sequences(events, options));
    expect(advice).toContain(problem);
    const result = await sequences(events, { ...options, ...suggested(advice) });
    expect(result.warnings).toEqual([]);
    expect(result.sequences.length).toBeGreaterThanOrEqual(3);
    expect([...sequencesViews(result).table()][3]).toMatch(
      /^Times +Per 100 +Goes on +Anywhere +Ratio +Near +What happens$/,
    );
  });
});
