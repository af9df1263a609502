import { PortentError } from './errors.ts';
import { quote } from '../text/wording.ts';

/** An id is safe as it is in a NATS subject, a key, a consumer's name and a file name. */
const ID = /^[A-Za-z0-9][\w-]{0,62}$/;

const ID_RULE = 'up to 63 letters, digits, hyphens and underscores';

export function isId(text: string): boolean {
  // A stored message may lack the field, and `undefined` would pass as a word.
  return typeof text === 'string' && ID.test(text);
}

/** An error in one field of a request. `complaint` continues the sentence that the field begins. */
export function fieldError(field: string, complaint: string): PortentError {
  return new PortentError('input', `${snakeCase(field)} ${complaint}`, { field });
}

export function snakeCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

export function checkId(id: string, field: string): string {
  if (!isId(id)) throw fieldError(field, `must be ${ID_RULE}; found ${quote(String(id))}.`);
  return id;
}

/** The id in a name such as datasets/oslo. */
export function idIn(name: string, collection: string, field: string = 'name'): string {
  const id = name.slice(collection.length + 1);
  if (name.startsWith(`${collection}/`) && isId(id)) return id;
  throw fieldError(field, `must be ${collection}/ID, where ID is ${ID_RULE}; found ${quote(name)}.`);
}

export function missingResource(name: string): PortentError {
  return new PortentError('missing', `There is no ${name}.`);
}
