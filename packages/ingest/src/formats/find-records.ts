// Finds the table in a JSON document.
import { PortentError, quote } from '@portent/domain';
import { field, isObject, type JsonObject } from '../files/json.ts';
import { isTime } from '../table/column-sample.ts';
import { keyedRecords } from './keyed-records.ts';

/** Records, and the fields that stood beside their list. */
export interface RecordGroup {
  records: unknown[];
  shared?: JsonObject;
}

export interface FoundRecords {
  groups: RecordGroup[];
  note?: string | undefined;
}

/** A list of records, and the objects that lead to it from the outermost on. */
interface NestedList {
  path: string[];
  holders: JsonObject[];
  records: unknown[];
}

const SAMPLE_RECORDS = 20;
const MAX_LISTED = 10;
/** A list with this many times the cells of any other is the table, and the others describe it. */
const MAIN_LIST_RATIO = 5;
const USUAL_KEY = /^(records|data|results?|rows|items|features|values?|requests|hits|stations)$/i;
const DESCRIBING_KEY = /^(_?meta(data)?|fields|columns|schema|_?links|facets|facet_groups|errors|warnings)$/i;
/** What an API says of its answer, not of the records. */
const ENVELOPE_KEY =
  /^[_@$]|^(n?hits|(total_?)?(count|results|pages|records|rows)|total(_\w+)?|include_total|limit|offset|start|size|(per_?)?page(_?size)?|next|prev(ious)?|has_?more|success|ok|status|code|error|message|help|took|version|ttl|licen[cs]e|resource_id|records_format)$/i;
/** A record's own time of this kind does not date it, so the time beside the list is still needed. */
const UPKEEP_TIME = /last|updat|modif|install/i;

function isFlat(value: unknown): boolean {
  return typeof value !== 'object' || value === null;
}

function listsIn(holder: JsonObject, path: string[] = [], outer: JsonObject[] = []): NestedList[] {
  const holders = [...outer, holder];
  return Object.entries(holder).flatMap(([key, value]): NestedList[] => {
    if (isObject(value)) return listsIn(value, [...path, key], holders);
    const isTable =
      Array.isArray(value) && (isObject(value[0]) || (USUAL_KEY.test(key) && Array.isArray(value[0])));
    return isTable ? [{ path: [...path, key], holders, records: value }] : [];
  });
}

function fieldsOf({ records }: NestedList): string[] {
  return Object.keys(records[0] as object);
}

/** The flat fields of the objects around a list. One whose name is taken is named by its path. */
function sharedFields(list: NestedList): JsonObject {
  const own = list.records[0] as JsonObject;
  const holdsTime = (value: unknown): boolean =>
    (typeof value === 'string' && isTime(value)) ||
    (typeof value === 'number' && value >= 1e9 && value < 1e13);
  const isDated = Object.entries(own).some(
    ([name, value]) =>
      holdsTime(value) && !UPKEEP_TIME.test(name) && (typeof value === 'string' || /time|date/i.test(name)),
  );
  const shared = new Map<string, unknown>();
  list.holders.forEach((holder, depth) => {
    for (const [key, value] of Object.entries(holder)) {
      if (!isFlat(value) || ENVELOPE_KEY.test(key) || (isDated && holdsTime(value))) continue;
      const isTaken = Object.hasOwn(own, key) || shared.has(key);
      shared.set(isTaken ? `${list.path.slice(0, depth).join('.') || 'outer'}.${key}` : key, value);
    }
  });
  return Object.fromEntries(shared);
}

/** Rows that are lists get the header that stands beside them, as pandas and Socrata write it. */
function groupOf(list: NestedList): RecordGroup {
  const { records, holders, path } = list;
  if (path.at(-1) === 'features') return { records };
  if (!Array.isArray(records[0])) return { records, shared: sharedFields(list) };
  const holder = holders[holders.length - 1];
  const columns = holder.columns ?? holder.fields ?? field(field(holder.meta, 'view'), 'columns');
  if (!Array.isArray(columns)) return { records };
  return { records: [columns.map((column: unknown) => field(column, 'name') ?? column), ...records] };
}

/** The one list that holds the table, if any stands out. */
function mainList(lists: NestedList[]): NestedList | undefined {
  if (lists.length === 1) return lists[0];
  const cells = (list: NestedList): number => list.records.length * fieldsOf(list).length;
  const [largest, second] = lists.toSorted((a, b) => cells(b) - cells(a));
  if (cells(largest) >= MAIN_LIST_RATIO * cells(second)) return largest;
  const usual = lists.filter(({ path }) => USUAL_KEY.test(path[path.length - 1]));
  return usual.length === 1 ? usual[0] : undefined;
}

/** Lists of the same fields under sibling keys, such as one for each station, are one table. */
function joinedLists(lists: NestedList[]): FoundRecords | undefined {
  const [first, second] = lists;
  const level = first.path.findIndex((key, depth) => key !== second.path[depth]);
  const formOf = (list: NestedList): string =>
    JSON.stringify([list.path.toSpliced(level, 1), fieldsOf(list)]);
  const form = formOf(first);
  if (!isObject(first.records[0]) || lists.some((list) => formOf(list) !== form)) return undefined;
  return {
    groups: lists.map((list) => ({
      records: list.records,
      shared: { key: list.path[level], ...sharedFields(list) },
    })),
    note: `The ${lists.length} lists of records were read as one table, with their names in the column "key".`,
  };
}

function namesOf(lists: NestedList[]): string {
  return lists
    .slice(0, MAX_LISTED)
    .map(({ path }) => quote(path.join('.')))
    .join(', ');
}

/**
 * Snapshots, each around its own list of records, are unfolded to those records. A record that merely has a list
 * among more fields of its own is not. `sample` is the first of the values that the result will be given.
 */
export function unfolding(sample: unknown[]): (values: unknown[]) => FoundRecords {
  const objects = sample.slice(0, SAMPLE_RECORDS).filter(isObject);
  const lists = objects.map((object) => listsIn(object));
  const first = lists.at(0)?.at(0);
  const path = first?.path.join('.');
  const isSnapshot = ([list, ...more]: NestedList[]): boolean =>
    list?.path.join('.') === path &&
    more.length === 0 &&
    isObject(list.records[0]) &&
    list.holders.flatMap(Object.keys).filter((key) => !ENVELOPE_KEY.test(key)).length - list.path.length <
      fieldsOf(list).length;
  if (!first || !lists.every(isSnapshot) || lists.every(([{ records }]) => records.length < 2))
    return (records) => ({ groups: [{ records }] });
  const groupIn = (value: unknown): RecordGroup => {
    const steps = first.path.reduce<unknown[]>((met, key) => [...met, field(met.at(-1), key)], [value]);
    const records = steps.pop();
    if (!Array.isArray(records)) return { records: [undefined] };
    return isObject(records[0])
      ? groupOf({ ...first, holders: steps as JsonObject[], records })
      : { records };
  };
  const note = `Each record under ${quote(first.path.join('.'))} was read as a row.`;
  return (values) => ({ groups: values.map(groupIn), note });
}

/** A list; a list under any keys; or records or columns by name, as pandas and R write them. */
export function findRecords(document: unknown, source: string): FoundRecords {
  if (Array.isArray(document)) return unfolding(document)(document);
  const whole = isObject(document) ? document : {};
  if (Array.isArray(whole.features)) return { groups: [{ records: whole.features }] };
  const all = listsIn(whole);
  const plain = all.filter(({ path }) => !path.some((key) => DESCRIBING_KEY.test(key)));
  const isEmptyAnswer = [whole, ...Object.values(whole).filter(isObject)].some((holder) =>
    Object.entries(holder).some(
      ([key, value]) => USUAL_KEY.test(key) && Array.isArray(value) && value.length === 0,
    ),
  );
  if (plain.length === 0 && isEmptyAnswer) return { groups: [] };
  const lists = plain.length > 0 ? plain : all;
  if (lists.length === 0) {
    const records = keyedRecords(whole, source) ?? (Object.values(whole).some(isFlat) ? [whole] : undefined);
    if (records) return { groups: [{ records }] };
  } else {
    const joined = lists.length > 1 ? joinedLists(lists) : undefined;
    if (joined) return joined;
    const main = mainList(lists);
    const others = namesOf(lists.filter((list) => list !== main));
    if (main) {
      const { records, shared } = groupOf(main);
      const inner = unfolding(records)(records);
      return {
        groups: inner.groups.map((group) => ({ ...group, shared: { ...shared, ...group.shared } })),
        note: others ? `Only the records under ${namesOf([main])} were read, not ${others}.` : inner.note,
      };
    }
  }
  const found = lists.length > 1 ? `: it has ${namesOf(lists)}` : '';
  throw new PortentError(
    'input',
    `${source} is JSON, but not one list of records${found}. Save it as a list of objects, or as JSON Lines.`,
  );
}
