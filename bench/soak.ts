import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { MINUTE_MS } from '@portent/domain';
import { Client } from '@portent/runtime/client';
import { simulatedEvents } from '../packages/cli/src/demo/simulated-events.ts';
import { generated, measure, median, PORTENT } from './measure.ts';
import { liveCity, serve, STATIONS, stop } from './server.ts';

const BATCHES_PER_MINUTE = (60 * 1000) / STATIONS;
const BATCHES_PER_JOB = 20;

async function count(stream: AsyncIterable<unknown>): Promise<number> {
  let total = 0;
  for (const iterator = stream[Symbol.asyncIterator](); !(await iterator.next()).done;) total++;
  return total;
}

async function residentMb(http: string): Promise<number> {
  const metrics = await (await fetch(`${http}/metrics`)).text();
  return Number(/^process_resident_memory_bytes (\d+)/m.exec(metrics)?.[1]) / 1e6;
}

/** 1,000 readings a second through to a subscription, and a job every five seconds. */
export async function run({ minutes = '10' }: { minutes?: string }): Promise<void> {
  const server = await serve();
  const client = new Client(server.grpc);
  try {
    const events = await generated('soak-events.csv', () =>
      simulatedEvents({ seed: 1, events: 20_000, cities: 1, days: 10 }),
    );
    measure([...PORTENT, 'upload', 'events', events, '--kind', 'events', '--server', server.grpc]);
    await client.api('NotifierService').CreateSubscription({ subscriptionId: 'all' });
    const batches = await liveCity(server.grpc, Number(minutes) * BATCHES_PER_MINUTE);
    const startedMs = performance.now();
    const samples = [] as number[];
    for (const [index, batch] of batches.entries()) {
      await sleep(startedMs + (MINUTE_MS * index) / BATCHES_PER_MINUTE - performance.now());
      await count(client.api('IngestService').PublishEvents(Readable.from([batch])));
      if ((index + 1) % BATCHES_PER_JOB > 0) continue;
      const { name } = await client
        .api('MinerService')
        .Colocate({ events: 'datasets/events', options: { within: { ms: 15 * MINUTE_MS } } });
      await count(client.api('OperationService').ReadResult({ name }));
      samples.push(await residentMb(server.http));
      if ((index + 1) % BATCHES_PER_MINUTE === 0)
        console.log(
          `Minute ${(index + 1) / BATCHES_PER_MINUTE}: median ${median(samples.splice(0), Number).toFixed(0)} MB resident`,
        );
    }
  } finally {
    client.close();
    await stop(server);
  }
}
