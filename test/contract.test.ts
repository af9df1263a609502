import { evaluateAnalysis, forecastAnalysis, predictAnalysis, trainAnalysis } from '@portent/classifier';
import { READERS, readOptions } from '@portent/ingest';
import * as miner from '@portent/miner';
import { kpiAnalysis } from '@portent/notifier';
import { expect, test } from 'vitest';
import { messageType, methodsOf, root } from '../packages/runtime/src/proto/schema.ts';

const ANALYSES = [
  forecastAnalysis,
  trainAnalysis,
  evaluateAnalysis,
  predictAnalysis,
  kpiAnalysis(),
  ...Object.values(miner).filter((each) => each.rpc),
];
const fieldsOf = (type) => Object.keys(type?.fields ?? {});

// A name that the protos lack would be dropped on the way to the services without a word.
test.each(ANALYSES.map((analysis) => [analysis.name, analysis]))(
  'every input and option of %s has a field, and so has its result',
  (name, { rpc, inputs, options }) => {
    const request = methodsOf(rpc[0]).find((method) => method.name === rpc[1]).resolvedRequestType;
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
