import {
  explicitOf,
  optionError,
  type OptionSchema,
  PortentError,
  quote,
  type RawOptions,
} from '@portent/domain';
import { type TextColumn, textTable, type Views } from '@portent/report/text';

export async function allPages<Key extends string, Entry>(
  key: Key,
  list: (request: { pageToken: string }) => Promise<Record<Key, Entry[]> & { nextPageToken: string }>,
): Promise<Entry[]> {
  const entries: Entry[] = [];
  let pageToken = '';
  do {
    const page = await list({ pageToken });
    entries.push(...page[key]);
    pageToken = page.nextPageToken;
  } while (pageToken !== '');
  return entries;
}

export function listViews<Entry>(key: string, entries: Entry[], columns: TextColumn<Entry>[]): Views {
  return {
    json: () => ({ [key]: entries }),
    table: () => (entries.length > 0 ? textTable(entries, columns) : [`No ${key}.`]),
    csv: () => [
      columns.map(({ heading }) => heading.toLowerCase()),
      ...entries.map((entry) => columns.map((column) => column.cell(entry))),
    ],
  };
}

/** A full name from a name or a bare id. */
export function nameIn(collection: string, idOrName: string): string {
  return idOrName.startsWith(`${collection}/`) ? idOrName : `${collection}/${idOrName}`;
}

/** Performs `ACTION NAME`, if the arguments hold one. */
export async function act(
  [action, name]: string[],
  collection: string,
  actions: Record<string, (name: string) => Promise<unknown>>,
): Promise<void> {
  if (action === undefined || action === 'list') return;
  if (!Object.hasOwn(actions, action))
    throw new PortentError(
      'input',
      `The action must be one of list, ${Object.keys(actions).join(', ')}; found ${quote(action)}.`,
    );
  if (name === undefined) throw new PortentError('input', `Say what to ${action}: ${action} NAME.`);
  await actions[action](nameIn(collection, name));
}

export function required<Value>(value: Value | undefined, option: string): Value {
  if (value === undefined) throw optionError(option, 'is required.');
  return value;
}

/** Refuses the flags of `schema` that were given, since the action would ignore them. */
export function refuseFlags(schema: OptionSchema, explicit: RawOptions, action: string): void {
  const [name] = Object.keys(explicitOf(schema, explicit));
  if (name) throw optionError(name, `goes only with ${action}.`);
}
