import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { MINUTE_MS } from '@portent/domain';
import { simulatedReadings } from '../packages/cli/src/demo/simulated-stations.ts';
import { generated, measure, PORTENT, scratch } from './measure.ts';
import { snapshotBatch, type WholeBatch } from './snapshot-batch.ts';

export interface Server {
  child: ChildProcess;
  grpc: string;
  nats: string;
  http: string;
}

export const STATIONS = 250;
const HISTORY_TICKS = 1400;

/** Without `--nats` among the arguments, it starts on an empty data folder. */
export async function serve(...args: string[]): Promise<Server> {
  if (!args.includes('--nats')) rmSync(scratch('data'), { recursive: true, force: true });
  const child = spawn(
    PORTENT[0],
    [PORTENT[1], 'serve', '--port', '0', '--data', scratch('data'), '--log-level', 'warn', ...args],
    { stdio: ['ignore', 'pipe', 'inherit'] },
  );
  const [line] = (await once(createInterface({ input: child.stdout }), 'line')) as [string];
  return { child, ...(JSON.parse(line) as Omit<Server, 'child'>) };
}

export async function stop({ child }: Server): Promise<void> {
  const exited = once(child, 'exit');
  child.kill();
  await exited;
}

/** Trains the model of the feed `live` on a simulated city, and gives that city's next snapshots. */
export async function liveCity(address: string, ticks: number): Promise<WholeBatch[]> {
  const [header, ...snapshots] = simulatedReadings({
    seed: 1,
    stations: STATIONS,
    snapshots: HISTORY_TICKS + ticks,
    intervalMs: 15 * MINUTE_MS,
    timezone: 'UTC',
  });
  const history = await generated(`live-history-${ticks}.csv`, () => [
    header,
    ...snapshots.slice(0, HISTORY_TICKS),
  ]);
  measure([
    ...PORTENT,
    'forecast',
    history,
    '--server',
    address,
    '--test-share',
    '0',
    '--save',
    'models/live',
  ]);
  return snapshots.slice(HISTORY_TICKS).map((text) => snapshotBatch('live', text));
}
