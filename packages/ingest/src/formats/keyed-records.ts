// An object of objects is a table by columns or by rows: pandas writes both, as orient=columns and orient=index.
import { field, isObject, type JsonObject } from '../files/json.ts';
import { checkColumns } from '../table/find-head.ts';

const SAMPLE_KEYS = 50;
const ROW_LABEL = /^-?\d+$|^\d{4}-\d\d-\d\d/;
const TIME_LABEL = /^\d{12,}$|^\d{4}-\d\d-\d\d/;

function isContainer(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

function isMixed(values: unknown[]): boolean {
  return new Set(values.filter((value) => value !== null).map((value) => typeof value)).size > 1;
}

/** By the keys if only one level has numbers or dates for keys, then by the types, since a column has just one. */
function isByColumns(outerKeys: string[], values: object[]): boolean {
  const innerKeys = Object.keys(values[0]);
  const joined = innerKeys.join();
  const isRectangle = values.every(
    (value) => Object.keys(value).join() === joined && !Object.values(value).some(isContainer),
  );
  if (!isRectangle) return false;
  if (Array.isArray(values[0])) return true;
  const areLabels = (keys: string[]): boolean => keys.every((key) => ROW_LABEL.test(key));
  if (areLabels(innerKeys) !== areLabels(outerKeys)) return areLabels(innerKeys);
  const sample = values.slice(0, SAMPLE_KEYS);
  const isMixedWithin = sample.some((value) => isMixed(Object.values(value)));
  const isMixedAcross = innerKeys
    .slice(0, SAMPLE_KEYS)
    .some((key) => isMixed(sample.map((value) => field(value, key))));
  return isMixedWithin === isMixedAcross ? innerKeys.length >= outerKeys.length : isMixedAcross;
}

/** The records of an object of columns or of records, or of the one such object inside it. Keys that say something become the column "index". */
export function keyedRecords(whole: JsonObject, source: string): unknown[] | undefined {
  const names = Object.keys(whole);
  const values = Object.values(whole);
  const containers = values.filter(isContainer);
  if (containers.length === 1 && isObject(containers[0])) {
    const members = Object.values(containers[0]);
    const isWrapper = members.length > 1 && members.every(isContainer);
    const inner = isWrapper ? keyedRecords(containers[0], source) : undefined;
    if (inner) return inner;
  }
  if (values.length === 0 || containers.length < values.length) return undefined;
  if (isByColumns(names, containers)) {
    checkColumns(source, names.length);
    const keys = Object.keys(containers[0]);
    const hasTimes = keys.every((key) => TIME_LABEL.test(key));
    return keys.map((key) => ({
      ...(hasTimes && { index: key }),
      ...Object.fromEntries(names.map((name) => [name, field(whole[name], key)])),
    }));
  }
  if (!values.every(isObject)) return undefined;
  if (names.every((name, row) => name === String(row))) return values;
  return values.map((record, row) => ({ index: names[row], ...record }));
}
