import {
  fieldError,
  formatInstant,
  type Outlook,
  PortentError,
  type Readings,
  toReadingBatch,
} from '@portent/domain';
import {
  type Context,
  follow,
  forecastSubject,
  type Host,
  loadModel,
  readOutlookPart,
  startOfOutlook,
  type RequestOf,
  STREAMS,
  type Task,
} from '@portent/runtime/service';
import { newestTime } from '../forecast/clocks.ts';
import { parseForecastModel } from '../forecast/model.ts';
import { historyMs, outlookAt } from '../forecast/present.ts';
import type { Rates } from '../forecast/queue/rates.ts';
import { ReadingWindow } from '../forecast/reading-window.ts';

type Request = RequestOf<'ClassifierService', 'PredictStations'>;
type Answer = Outlook & { model: string; at: string };

/** The rates that a stream has learned so far, and the version of the model that they began with. */
type Learned = { model: string; rates: Rates };

const MAX_REMEMBERED_READINGS = 5_000_000;

/** Without a time, it forecasts from the newest reading that can be believed. */
export const predictStationsTask: Task<
  { model: string; readings: Readings; timeMs: number | undefined; learned: Learned | undefined },
  { answer: Answer; learned: Learned; neededFromMs: number }
> = {
  name: 'predict-stations',
  async run({ model: asked, readings, timeMs, learned }, context) {
    const { name, model } = await loadModel(context, asked, parseForecastModel);
    const atMs = timeMs ?? newestTime(readings, model.options).timeMs;
    const known = learned?.model === name ? learned.rates : undefined;
    const { outlook, rates } = outlookAt(atMs, model, readings, [], known);
    return {
      answer: { model: name, at: formatInstant(atMs), ...outlook },
      learned: { model: name, rates },
      neededFromMs: atMs - historyMs(model),
    };
  },
};

/** Answers requests one after another, and remembers the readings and rates that later ones can use. */
export function stationPredictor(host: Host): (request: Request) => Promise<Answer> {
  const window = new ReadingWindow();
  let model: string | undefined;
  let learned: Learned | undefined;
  return async (request) => {
    const { batch, rejections } = toReadingBatch(request.readings, Infinity);
    if (rejections.length > 0)
      throw fieldError(`readings[${rejections[0].index}]`, `is not valid: ${rejections[0].reason}.`);
    window.add(batch);
    const readings = window.toReadings();
    const timeMs = request.time === null ? undefined : Date.parse(request.time);
    if (Number.isNaN(timeMs)) throw fieldError('time', 'is out of range.');
    if (timeMs === undefined && readings.timesMs.length === 0)
      throw fieldError('readings', 'must not be empty.');
    if (readings.timesMs.length > MAX_REMEMBERED_READINGS)
      throw new PortentError(
        'limit',
        'The stream holds more than the limit of 5 million readings. Send them in time order.',
      );
    model ??= request.model;
    const found = await host.offload(predictStationsTask, {
      model,
      readings,
      timeMs,
      learned,
    });
    learned = found.learned;
    window.dropBefore(found.neededFromMs);
    return found.answer;
  };
}

export async function* watchForecasts(
  context: Context,
  feed: string,
  signal: AbortSignal,
): AsyncGenerator<Answer> {
  const { broker } = context;
  const last = await broker.last(STREAMS.findings, forecastSubject(feed));
  const latest = last && readOutlookPart(context, last);
  const start = last && latest ? startOfOutlook(last.seq, latest) : (last?.seq ?? 1);
  for await (const message of follow(broker, STREAMS.findings, forecastSubject(feed), start, signal)) {
    const outlook = readOutlookPart(context, message);
    if (outlook && (message.seq > (last?.seq ?? 0) || outlook.at === latest?.at)) yield outlook;
  }
}
