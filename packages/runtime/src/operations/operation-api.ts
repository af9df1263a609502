import { idIn } from '@portent/domain';
import { pageOf } from '../service/paging.ts';
import type { Context, Handlers } from '../service/service.ts';
import { Operations } from './operations.ts';

export function operationApi({ broker }: Context): Handlers<'OperationService'> {
  const operations = new Operations(broker);
  const idOf = (name: string): string => idIn(name, 'operations');
  return {
    ListOperations: [
      'read',
      async (request) => {
        const [found, nextPageToken] = await pageOf(await operations.index.ids(), request, (key) =>
          operations.find(key.split('-')[1]),
        );
        return { operations: found, nextPageToken };
      },
    ],
    GetOperation: ['read', ({ name }) => operations.get(idOf(name))],
    WatchOperation: ['read', ({ name }, { signal }) => operations.watch(idOf(name), signal)],
    CancelOperation: [
      'write',
      async ({ name }) => {
        await operations.get(idOf(name));
        await operations.cancel(idOf(name));
        return operations.get(idOf(name));
      },
    ],
    ReadResult: [
      'read',
      async function* ({ name }, { signal }) {
        const { pieces = [] } = await operations.success(idOf(name), signal);
        // Each is an encoded Result, which the server sends as it is.
        for (const piece of pieces) yield (await broker.scratch.get(piece)) as never;
      },
    ],
  };
}
