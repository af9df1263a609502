import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { counted, HOUR_MS, PortentError, withDefaults, wordSpan } from '@portent/domain';
import { fileSource, readingsOptions, readReadings } from '@portent/ingest';
import { printable } from '@portent/report/text';
import { Client } from '@portent/runtime/client';
import { alertLine } from '../remote/alert-view.ts';
import { readingBatches } from '../remote/replay-readings.ts';
import { uploadFiles } from '../remote/upload.ts';
import { SERVICE_NAMES } from '../services.ts';
import type { Session } from '../session.ts';
import { start } from '../start-services.ts';
import { untilStopped } from '../stop-signal.ts';
import { openBrowser } from './open-browser.ts';
import { DAY_STEP_MS, runningCity } from './running-city.ts';
import type { Simulation } from './simulated-stations.ts';

type Files = { readings: string; stations: string };

const FEED = 'simulated';
const REPLAYED_MS = 3 * HOUR_MS;
const SPEED = 1500;
const LAST_ALERTS_MS = 1500;
const FIRST_FORECASTS_MS = 2000;

async function* train(
  client: Client,
  files: Files,
  { seed, timezone }: Simulation,
  signal: AbortSignal,
): AsyncGenerator<string> {
  const upload = (kind: keyof Files): ReturnType<typeof uploadFiles> =>
    uploadFiles(client, { datasetId: kind, kind }, [files[kind]], {}, signal);
  const [history, stations] = await Promise.all([upload('readings'), upload('stations')]);
  yield `2. Uploaded ${counted(history.report!.rows, 'reading')} as ${history.name}.`;
  const { name } = await client.api('ClassifierService').Forecast({
    readings: history.name,
    stations: stations.name,
    options: { seed, timezone },
    save: { model: `models/${FEED}` },
  });
  for await (const { savedModel } of client.api('OperationService').WatchOperation({ name }, signal)) {
    if (savedModel) yield `3. Trained ${savedModel} on the first three weeks.`;
  }
}

/** Prints the alerts of the last morning, and ends. */
async function* replayMorning(client: Client, files: Files, signal: AbortSignal): AsyncGenerator<string> {
  const notifier = client.api('NotifierService');
  const subscription = await notifier.CreateSubscription({
    subscriptionId: 'operator',
    subscription: { filter: { leastSeverity: 'warning' } },
  });
  yield `4. Replaying the last three hours as live readings. The alerts for ${subscription.name}:\n`;

  const { readings } = await readReadings([fileSource(files.readings)], withDefaults(readingsOptions, {}));
  const batches = readingBatches(readings, {
    feed: FEED,
    fromMs: readings.timesMs.at(-1) - REPLAYED_MS,
    speed: SPEED,
  });
  const over = new AbortController();
  let stored = 0;
  const replay = async (): Promise<void> => {
    for await (const { accepted } of client.api('IngestService').PublishEvents(batches, signal))
      stored += accepted;
    await sleep(LAST_ALERTS_MS);
  };
  const replayed = replay().finally(() => over.abort());
  replayed.catch(() => {});
  try {
    for await (const { alert } of notifier.WatchAlerts({ subscription: subscription.name }, over.signal))
      yield printable(alertLine(alert!));
  } catch (error) {
    if (!over.signal.aborted) throw error;
  }
  await replayed;
  yield `\nThat was ${counted(stored, 'live reading')}. To keep the services running: portent serve`;
}

/** Keeps the city running, and opens the console onto it. */
async function* runCity(
  client: Client,
  simulation: Simulation,
  url: string,
  signal: AbortSignal,
): AsyncGenerator<string> {
  const publish = async (): Promise<void> => {
    const batches = runningCity(FEED, simulation, signal);
    for await (const { rejections } of client.api('IngestService').PublishEvents(batches, signal)) {
      if (rejections.length > 0)
        throw new PortentError('internal', `A simulated reading was refused: ${rejections[0].reason}.`);
    }
  };
  const publishing = publish();
  publishing.catch(() => {});
  yield `4. The simulated city is running: by day, ${wordSpan(simulation.intervalMs)} pass every ${wordSpan(DAY_STEP_MS)}.\n`;
  await Promise.race([publishing, sleep(FIRST_FORECASTS_MS, undefined, { signal })]);
  openBrowser(url);
  yield `The console is at ${url}\nPress Ctrl-C to stop.`;
  await publishing;
}

/**
 * Starts the four services with a nats-server of their own, and takes a simulated city through them. For a person at
 * a terminal it runs until Ctrl-C. For a script it ends by itself.
 */
export async function liveDemo(
  caveat: string,
  files: Files,
  simulation: Simulation,
  session: Session,
): Promise<void> {
  const isWatched = process.stdout.isTTY && session.options.output === undefined && !process.env.CI;
  const data = await mkdtemp(join(tmpdir(), 'portent-'));
  async function* lines(signal: AbortSignal): AsyncGenerator<string> {
    yield `${caveat}\n\n`;
    const running = await start(SERVICE_NAMES, { data, port: 0, logLevel: 'error', banner: caveat });
    const client = new Client(running.addresses.grpc);
    try {
      yield `1. Started ${SERVICE_NAMES.join(', ')} on ${running.addresses.grpc}, with ${running.addresses.nats}.\n`;
      for await (const line of train(client, files, simulation, signal)) yield `${line}\n`;
      const rest = isWatched
        ? runCity(client, simulation, running.console!, signal)
        : replayMorning(client, files, signal);
      for await (const line of rest) yield `${line}\n`;
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      client.close();
      await running.stop();
    }
  }
  await untilStopped((signal) => session.write(lines(signal))).finally(() =>
    rm(data, { recursive: true, force: true }),
  );
}
