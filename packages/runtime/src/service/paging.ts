import { fieldError } from '@portent/domain';

const DEFAULT_SIZE = 100;
const MAX_SIZE = 1000;
const TOKEN_PREFIX = 'after:';

export interface PageRequest {
  pageSize: number;
  pageToken: string;
}

/** A page of sorted keys, loaded. The token holds the last key, so a change between pages skips nothing. */
export async function pageOf<Entry>(
  keys: string[],
  { pageSize, pageToken }: PageRequest,
  load: (key: string) => Promise<Entry | undefined> | Entry | undefined,
): Promise<[entries: Entry[], nextPageToken: string]> {
  if (pageSize < 0) throw fieldError('pageSize', `must not be negative; found ${pageSize}.`);
  const token = Buffer.from(pageToken, 'base64url').toString();
  if (pageToken !== '' && !token.startsWith(TOKEN_PREFIX))
    throw fieldError('pageToken', 'must come from an earlier page.');
  const rest = keys.filter((key) => key > token.slice(TOKEN_PREFIX.length));
  const page = rest.slice(0, Math.min(MAX_SIZE, pageSize || DEFAULT_SIZE));
  const entries: (Entry | undefined)[] = await Promise.all(page.map(async (key) => load(key)));
  return [
    entries.filter((entry) => entry !== undefined),
    page.length < rest.length ? Buffer.from(TOKEN_PREFIX + page.at(-1)).toString('base64url') : '',
  ];
}
