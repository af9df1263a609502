// How much more live work two classifiers get through than one. The work is a backlog of snapshots, each on a tick.
import { execFileSync } from 'node:child_process';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { formatInstant, MINUTE_MS } from '@portent/domain';
import { Client } from '@portent/runtime/client';
import type { Batch } from '../packages/cli/src/remote/replay-readings.ts';
import { median } from './measure.ts';
import { serve, type Server, stop } from './server.ts';
import { CAPACITY, simulatedSystem, STATIONS_PER_SYSTEM } from './simulated-systems.ts';
import { cpuSeconds, natsPid } from './usage.ts';

const FEEDS = 40;
/** A day. Each process spends its first seconds on compiling, which a short backlog would mostly measure. */
const TICKS = 96;
const STEP_MINUTES = 15;
const ROUNDS = 5;
/** Between these shares of the backlog, each classifier has compiled its code and none has run out of work. */
const STEADY = { from: 0.25, to: 0.75 };
const LONGEST_RUN_MS = 5 * MINUTE_MS;

function* backlog(): Generator<Batch> {
  const systems = Array.from({ length: FEEDS }, (_, index) => simulatedSystem(index + 1));
  for (let tick = 0; tick < TICKS; tick++) {
    const time = formatInstant(Date.UTC(2025, 5, 3) + tick * STEP_MINUTES * MINUTE_MS);
    for (const [index, advance] of systems.entries()) {
      const readings = advance(STEP_MINUTES).map((bikes, station) => ({
        station: String(station),
        time,
        bikes,
        docks: CAPACITY - bikes,
      }));
      yield { feed: `system-${index}`, readings, completeTime: time };
    }
  }
}

/** A classifier that is held to one core, with its garbage collector and its compiler. */
async function startClassifier(nats: string, core: number): Promise<Server> {
  const server = await serve('classifier', '--nats', nats, '--threads', '1');
  execFileSync('taskset', ['--all-tasks', '--pid', '--cpu-list', String(core), String(server.child.pid)]);
  return server;
}

interface Timing {
  /** From when the classifiers are ready until every tick of every feed is forecast. */
  seconds: number;
  steadySeconds: number;
  natsSeconds: number;
}

async function workOff(classifiers: number): Promise<Timing> {
  const ingest = await serve('ingest');
  const client = new Client(ingest.grpc);
  const connection = await connect({ servers: ingest.nats });
  const servers = [ingest];
  try {
    for await (const { accepted } of client.api('IngestService').PublishEvents(Readable.from(backlog())))
      if (accepted < STATIONS_PER_SYSTEM) throw new Error('Readings were refused.');
    const { streams } = await jetstreamManager(connection);
    const starting = Array.from({ length: classifiers }, (_, core) => startClassifier(ingest.nats, core));
    servers.unshift(...(await Promise.all(starting)));
    const startMs = performance.now();
    const natsBefore = cpuSeconds(natsPid(ingest));
    const secondsUntil = async (share: number): Promise<number> => {
      while ((await streams.info('PORTENT_FINDINGS')).state.messages < share * FEEDS * TICKS) {
        if (performance.now() - startMs > LONGEST_RUN_MS) throw new Error('Some ticks were never forecast.');
        await sleep(100);
      }
      return (performance.now() - startMs) / 1000;
    };
    const steadyFrom = await secondsUntil(STEADY.from);
    const steadySeconds = (await secondsUntil(STEADY.to)) - steadyFrom;
    return {
      seconds: await secondsUntil(1),
      steadySeconds,
      natsSeconds: cpuSeconds(natsPid(ingest)) - natsBefore,
    };
  } finally {
    client.close();
    await connection.close();
    for (const server of servers) await stop(server);
  }
}

export async function run(): Promise<void> {
  console.log(`${FEEDS} feeds of ${STATIONS_PER_SYSTEM} simulated stations, ${TICKS} ticks each`);
  const ratios: { whole: number; steady: number }[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const [one, two] = [await workOff(1), await workOff(2)];
    console.log(
      `One classifier: ${one.seconds.toFixed(1)} s. Two: ${two.seconds.toFixed(1)} s, while NATS took ${two.natsSeconds.toFixed(1)} s of CPU.`,
    );
    ratios.push({ whole: one.seconds / two.seconds, steady: one.steadySeconds / two.steadySeconds });
  }
  for (const [part, words] of [
    ['whole', 'the whole backlog'],
    ['steady', 'its middle half'],
  ] as const) {
    const sorted = ratios.map((each) => each[part]).sort((a, b) => a - b);
    const [least, middle, most] = [sorted[0], median(sorted, Number), sorted.at(-1)].map((ratio) =>
      ratio.toFixed(2),
    );
    console.log(`Over ${words}, two get through ${middle} times the work of one (${least} to ${most}).`);
  }
}
