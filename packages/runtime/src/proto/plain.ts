// Converts between messages and the plain data of the domain, by their protobuf types. A Timestamp is RFC 3339
// text, a Duration is { ms }, an enum is a lower-case word, what is absent is null, and a message that only wraps
// repeated `values` is that list.
import { formatInstant, snakeCase } from '@portent/domain';
import protobuf from 'protobufjs';

type Fields = Record<string, unknown>;
type Convert = (value: unknown) => unknown;
type Time = { seconds: number; nanos: number };

const MAX_DATE_MS = 8.64e15;
const NANOS_PER_MS = 1e6;

function msOf({ seconds, nanos }: Time): number {
  return seconds * 1000 + Math.trunc(nanos / NANOS_PER_MS);
}

function timeOf(ms: number): Time {
  const seconds = Math.floor(ms / 1000);
  return { seconds, nanos: (ms - seconds * 1000) * NANOS_PER_MS };
}

/** Remembers the last conversion, since the events of a batch mostly share their time. */
function memoizeLast<From, To>(convert: (value: From) => To): (value: From) => To {
  let last: { from: From; to: To } | undefined;
  return (value) => {
    if (last?.from !== value) last = { from: value, to: convert(value) };
    return last.to;
  };
}

const instantText = memoizeLast((ms: number) =>
  Math.abs(ms) <= MAX_DATE_MS ? formatInstant(ms) : 'out of range',
);
const timestampOf = memoizeLast((text: string) => timeOf(Date.parse(text)));

function prefixOf(type: protobuf.Enum): string {
  return `${snakeCase(type.name).slice(1).toUpperCase()}_`;
}

function isListWrapper({ fieldsArray }: protobuf.Type): boolean {
  return fieldsArray.length === 1 && fieldsArray[0].name === 'values' && fieldsArray[0].repeated;
}

/** Builds one direction of the conversion from how it treats enums, special messages and absent values. */
function converter(
  forEnum: (type: protobuf.Enum) => Convert,
  forSpecial: (type: protobuf.Type) => Convert | undefined,
  absent: null | undefined,
): (type: protobuf.Type) => Convert {
  const known = new Map<protobuf.Type, Convert>();
  const forField = ({ resolvedType: type, repeated, map }: protobuf.Field): Convert => {
    const one =
      type instanceof protobuf.Enum ? forEnum(type) : type ? forMessage(type) : (value: unknown) => value;
    if (map)
      return (entries) =>
        Object.fromEntries(Object.entries(entries as Fields).map(([key, value]) => [key, one(value)]));
    return repeated ? (list) => Array.from(list as unknown[], one) : one;
  };
  const forFields = (type: protobuf.Type): Convert => {
    const fields = type.fieldsArray.map((field) => [field.name, forField(field)] as const);
    return (message) => {
      const converted: Fields = {};
      for (const [name, convert] of fields) {
        const value = (message as Fields)[name];
        converted[name] = value === undefined || value === null ? absent : convert(value);
      }
      return converted;
    };
  };
  const forMessage = (type: protobuf.Type): Convert => {
    const convert = known.get(type) ?? forSpecial(type) ?? forFields(type);
    known.set(type, convert);
    return convert;
  };
  return forMessage;
}

export const toPlain = converter(
  (type) => (name) => {
    // A number is a value from a later release. It stays as it is, for a check to refuse.
    if (typeof name !== 'string') return name;
    return name.endsWith('_UNSPECIFIED')
      ? null
      : name.slice(prefixOf(type).length).toLowerCase().replaceAll('_', '-');
  },
  (type) => {
    if (type.name === 'Timestamp') return (time) => instantText(msOf(time as Time));
    if (type.name === 'Duration') return (time) => ({ ms: msOf(time as Time) });
    return isListWrapper(type) ? (wrapper) => (wrapper as Fields).values : undefined;
  },
  null,
);

export const fromPlain = converter(
  (type) => (word) =>
    typeof word === 'string' ? prefixOf(type) + word.toUpperCase().replaceAll('-', '_') : word,
  (type) => {
    if (type.name === 'Timestamp') return (text) => timestampOf(text as string);
    if (type.name === 'Duration') return (duration) => timeOf((duration as { ms: number }).ms);
    return isListWrapper(type) ? (values) => ({ values }) : undefined;
  },
  undefined,
);
