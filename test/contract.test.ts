import { READERS, readOptions } from '@portent/ingest';
import { expect, test } from 'vitest';
import { ANALYSES } from '../packages/cli/src/analyses.ts';
import { messageType, methodsOf, root } from '../packages/runtime/src/proto/schema.ts';

const fieldsOf = (type) => Object.keys(type?.fields ?? {});

// A name that the protos lack would be dropped on the way to the services without a word.
test.each([...ANALYSES])(
  'every input and option of %s has a field, and so has its result',
  async (name, { api, rpc, analysis }) => {
    const { inputs, options, name: ownName } = await analysis();
    expect(ownName).toBe(name);
    const request = methodsOf(api).find((method) => method.name === rpc).resolvedRequestType;
    expect(fieldsOf(request)).toEqual(expect.arrayContaining(Object.keys(inputs)));
    expect(fieldsOf(request.fields.options?.resolvedType)).toEqual(
      expect.arrayContaining(Object.keys(options)),
    );
    expect(fieldsOf(messageType('Result'))).toContain(name);
  },
);

test('every kind of dataset and option of reading is in the protos', () => {
  expect(fieldsOf(messageType('ReadOptions')).sort()).toEqual(Object.keys(readOptions).sort());
  const kinds = Object.keys(root.lookupEnum('DatasetKind').values).slice(1);
  expect(kinds.sort()).toEqual(
    Object.keys(READERS)
      .map((kind) => `DATASET_KIND_${kind.toUpperCase()}`)
      .sort(),
  );
});
