import {
  fieldError,
  formatInstant,
  type LiveOutlook,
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
  readOrSkip,
  readVersioned,
  type RequestOf,
  STREAMS,
  type Task,
} from '@portent/runtime/service';
import { parseForecastModel } from '../forecast/model.ts';
import { historyMs, outlookAt } from '../forecast/present.ts';
import { lastTimeOf, ReadingWindow } from '../forecast/reading-window.ts';

type Request = RequestOf<'ClassifierService', 'PredictStations'>;
type Answer = Outlook & { model: string; at: string };

const MAX_REMEMBERED_READINGS = 5_000_000;

export const predictStationsTask: Task<
  { model: string; readings: Readings; timeMs: number },
  Answer & { neededFromMs: number }
> = {
  name: 'predict-stations',
  async run({ model: asked, readings, timeMs }, context) {
    const { name, model } = await loadModel(context, asked, parseForecastModel);
    const atMs = Math.floor(timeMs / model.options.step.ms) * model.options.step.ms;
    return {
      model: name,
      at: formatInstant(atMs),
      ...outlookAt(atMs, model, readings, []),
      neededFromMs: atMs - historyMs(model),
    };
  },
};

/** Answers requests one after another, and remembers the readings that later ones can use. */
export function stationPredictor(host: Host): (request: Request) => Promise<Answer> {
  const window = new ReadingWindow();
  let model: string | undefined;
  let lastMs = -Infinity;
  return async (request) => {
    const { batch, rejections } = toReadingBatch(request.readings, Infinity);
    if (rejections.length > 0)
      throw fieldError(`readings[${rejections[0].index}]`, `is not valid: ${rejections[0].reason}.`);
    window.add(batch);
    lastMs = Math.max(lastMs, lastTimeOf(batch));
    const timeMs = request.time === null ? lastMs : Date.parse(request.time);
    if (!Number.isFinite(timeMs))
      throw request.time === null
        ? fieldError('readings', 'must not be empty.')
        : fieldError('time', 'is out of range.');
    const readings = window.toReadings();
    if (readings.timesMs.length > MAX_REMEMBERED_READINGS)
      throw new PortentError(
        'limit',
        'The stream holds more than the limit of 5 million readings. Send them in time order.',
      );
    const answer = await host.offload(predictStationsTask, {
      model: (model ??= request.model),
      readings,
      timeMs,
    });
    window.dropBefore(answer.neededFromMs);
    return answer;
  };
}

export async function* watchForecasts(
  context: Context,
  feed: string,
  signal: AbortSignal,
): AsyncGenerator<Answer> {
  const { broker } = context;
  const read = (message: { subject: string; seq: number; data: Uint8Array }): LiveOutlook | undefined =>
    readOrSkip(context, message, () => readVersioned<LiveOutlook>(message.data));
  const last = await broker.last(STREAMS.findings, forecastSubject(feed));
  const latest = last ? read(last) : undefined;
  // Earlier parts of the latest tick lie among other feeds' messages, a little before it.
  const start = last ? last.seq - (latest?.part ?? 0) * 100 : 1;
  for await (const message of follow(broker, STREAMS.findings, forecastSubject(feed), start, signal)) {
    const outlook = read(message);
    if (outlook && (message.seq > (last?.seq ?? 0) || outlook.at === latest?.at)) yield outlook;
  }
}
