import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import {
  cost,
  generated,
  measure,
  type Measurement,
  median,
  PORTENT,
  ROOT,
  scratch,
  shared,
} from './measure.ts';

type Peers = Record<string, string | undefined>;

/** Each file with its lower and its higher threshold. */
const FILES: [string, number, number][] = [
  ['chess', 1000, 2000],
  ['mushroom', 163, 813],
  ['retail', 3, 89],
  ['T10I4D100K', 2, 100],
  ['connect', 40535, 60802],
];
const OUTPUT = scratch('itemsets');
const TIMED_OUT = 124;
const PATIENCE_SECONDS = 10;

function basketsOf(name: string, copies: number = 1): Promise<string> {
  return generated(`${name}-${copies}.dat`, () =>
    Array<Buffer>(copies).fill(gunzipSync(readFileSync(shared(`data/itemsets/${name}.dat.gz`)))),
  );
}

function timed(command: string[]): Measurement {
  rmSync(OUTPUT, { force: true });
  return measure(['timeout', String(PATIENCE_SECONDS), ...command], [0, TIMED_OUT]);
}

function ours(path: string, target: string, minCount: number, ...flags: string[]): string[] {
  return [
    ...PORTENT,
    'mine',
    path,
    '--target',
    target,
    '--min-count',
    String(minCount),
    '--stream',
    '--output',
    OUTPUT,
    ...flags,
  ];
}

/** The median of three runs of each command, in turn. One that is far behind the best of its rivals runs just once. */
function heats(own: string[][], rivals: string[][]): Measurement[] {
  const commands = [...own, ...rivals];
  const runs = commands.map((command) => [timed(command)]);
  const best = Math.min(...runs.slice(own.length).map(([{ seconds }]) => seconds));
  const stillIn = [...commands.keys()].filter(
    (at) => at < own.length || runs[at][0].seconds < Math.min(1.3 * best, PATIENCE_SECONDS),
  );
  for (const at of [...stillIn, ...stillIn]) runs[at].push(timed(commands[at]));
  return runs.map((each) => median(each, ({ seconds }) => seconds));
}

async function againstC({ fpgrowth, eclat, lcm }: Peers, target: 'itemsets' | 'closed'): Promise<void> {
  const ratios: number[] = [];
  for (const [name, minCount] of FILES) {
    const path = await basketsOf(name);
    const borgelt = [target === 'closed' ? '-tc' : '-ts', `-s-${minCount}`, path, OUTPUT];
    const rivals = Object.entries({
      fpgrowth: fpgrowth && [fpgrowth, ...borgelt],
      eclat: eclat && [eclat, ...borgelt],
      lcm: lcm && [lcm, target === 'closed' ? 'Cf' : 'Ff', path, String(minCount), OUTPUT],
    }).filter((entry): entry is [string, string[]] => Boolean(entry[1]));
    const [both, one, ...theirs] = heats(
      [ours(path, target, minCount), ours(path, target, minCount, '--threads', '1')],
      rivals.map(([, command]) => command),
    );
    const best = theirs.toSorted((a, b) => a.seconds - b.seconds).at(0);
    if (best) ratios.push(both.seconds / best.seconds);
    const peer = best
      ? `; ${rivals[theirs.indexOf(best)][0]} ${cost(best)}; ratio ${ratios.at(-1)?.toFixed(2)}`
      : '';
    console.log(`${name} ${target} at ${minCount}: ${cost(both)}; one thread ${cost(one)}${peer}`);
  }
  if (ratios.length > 0)
    console.log(`Geometric mean: ${(ratios.reduce((a, b) => a * b) ** (1 / ratios.length)).toFixed(2)}`);
}

export async function run(peers: Peers): Promise<void> {
  await againstC(peers, 'itemsets');
  await againstC(peers, 'closed');
  for (const [name, , minCount] of FILES) {
    const path = await basketsOf(name);
    const [own, peer] = heats(
      [ours(path, 'itemsets', minCount)],
      [[process.execPath, join(ROOT, 'bench/node-fpgrowth-peer.js'), path, String(minCount), OUTPUT]],
    );
    console.log(
      `${name} at ${minCount}: ${cost(own)}; ${peer.seconds >= PATIENCE_SECONDS ? 'over ' : ''}${(peer.seconds / own.seconds).toFixed(0)} times as fast as node-fpgrowth`,
    );
  }
  for (const copies of [1, 10, 100]) {
    console.log(
      `T10I4D100K ${copies} times over, at a support of 0.001: ${cost(measure(ours(await basketsOf('T10I4D100K', copies), 'itemsets', 100 * copies)))}`,
    );
  }
  rmSync(OUTPUT, { force: true });
}
