import { randomUUID } from 'node:crypto';
import { fieldError, idIn, PortentError, rangesOf } from '@portent/domain';
import {
  type Context,
  type Handlers,
  type ModelRecord,
  ModelStore,
  pageOf,
  parseModelName,
  type ResponseOf,
  versionName,
} from '@portent/runtime/service';
import { FORECAST_FORMAT } from '../forecast/model.ts';
import { TRAINING_HISTORY_MS } from './automatic-training.ts';

const PIECE_BYTES = 2 ** 20;
const LEAST_INTERVAL_MS = 1000;

function describe(
  id: string,
  { format, versions, promoted, retraining, isAutomatic }: ModelRecord,
): ResponseOf<'ModelService', 'GetModel'> {
  return {
    name: `models/${id}`,
    format,
    promoted: versionName(id, promoted.at(-1)),
    versions: versions.map(({ number, createTime, operation }) => ({
      name: versionName(id, number),
      createTime,
      operation,
    })),
    retraining,
    automatic: isAutomatic ?? false,
  };
}

export function modelApi({ broker }: Context): Handlers<'ModelService'> {
  const store = new ModelStore(broker);
  const idOf = (name: string): string => idIn(name, 'models');
  return {
    ListModels: [
      'read',
      async (request) => {
        const [models, nextPageToken] = await pageOf(await store.revisions.ids(), request, (id) =>
          store.revisions.get(id).then((model) => model && describe(id, model)),
        );
        return { models, nextPageToken };
      },
    ],
    GetModel: ['read', async ({ name }) => describe(idOf(name), await store.get(idOf(name)))],
    ExportModel: [
      'read',
      async function* ({ name }) {
        const bytes = await broker.objects.get((await store.find(name, 'name')).object);
        for (const { start, end } of rangesOf(bytes.length, PIECE_BYTES))
          yield { content: bytes.subarray(start, end) };
      },
    ],
    PromoteModel: [
      'write',
      async ({ name }) => {
        const { id, number } = parseModelName(name, 'name');
        if (number === undefined)
          throw fieldError('name', `must name a version, such as ${versionName(id, 1)}.`);
        return describe(id, await store.promote(id, number));
      },
    ],
    RollBackModel: [
      'write',
      async ({ name, requestId }) =>
        describe(idOf(name), await store.rollBack(idOf(name), requestId || randomUUID())),
    ],
    ScheduleRetraining: [
      'admin',
      async ({ name, retraining }) => {
        const { interval, history } = retraining ?? {};
        if (retraining && !(interval && interval.ms >= LEAST_INTERVAL_MS))
          throw fieldError('retraining.interval', 'must be at least a second.');
        if (history && history.ms <= 0) throw fieldError('retraining.history', 'must be positive.');
        const changed = await store.change(idOf(name), (model) => {
          if (model.format !== FORECAST_FORMAT.format)
            throw new PortentError(
              'state',
              `Only a forecast model has a feed to be retrained on; ${name} is a ${model.format}.`,
            );
          return {
            ...model,
            retraining: interval ? { interval, history: history ?? { ms: TRAINING_HISTORY_MS } } : null,
          };
        });
        return describe(idOf(name), changed);
      },
    ],
    DeleteModel: ['admin', ({ name }) => store.delete(idOf(name)).then(() => ({}))],
  };
}
