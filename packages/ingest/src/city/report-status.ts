// Whether a report's status, in a city's own words, says that it is closed.
import { plainWord } from '../table/column-sample.ts';
import { hasWord, type Role } from '../table/role.ts';

/** Written as the words of a role are. They serve for the names of columns too. */
export const CLOSING_WORDS = [
  'close',
  'closed',
  'resolved',
  'completed',
  'fixed',
  'finished',
  'erledigt*',
  '*geschlossen',
  'clotur*',
  'resolu',
  'resolue',
  'cerrad*',
  'resuelt*',
  'chius*',
  'tancad*',
  'fechad*',
  'encerrad*',
  'gesloten',
  'afgehandeld*',
  'avslut*',
  'afslut*',
  'suljettu',
];
/** A report that was turned down is no longer open either. */
const OTHER_ENDINGS = [
  'complete',
  'done',
  'solved',
  'archived',
  'cancel*',
  'rejected',
  'duplicate',
  'invalid',
];
const NEGATIONS = ['not', 'non', 'nicht', 'niet', 'nao', 'open', 'reopened', 'pending', 'partially'];

export function isClosedStatus(status: string): boolean {
  const words = plainWord(status).match(/\p{L}+/gu) ?? [];
  // "Closed - not found" is closed, and "Not closed" and "Open - duplicate" are not.
  const first = words.find((word) =>
    hasWord({ words: [word] }, [...CLOSING_WORDS, ...OTHER_ENDINGS, ...NEGATIONS, 'no']),
  );
  return first !== undefined && first !== 'no' && !NEGATIONS.includes(first);
}

export const STATUS: Role = {
  meaning: 'the status',
  names: [['status', 'case_status', 'request_status', 'sr_status']],
  trustsNames: true,
  words: [['status', 'state', 'statut', 'etat', 'estado', 'estat', 'stato', 'zustand']],
  unless: ['note*', 'description'],
  fits: (column) => column.cells.some(isClosedStatus),
  choose: (columns) => columns.toSorted((a, b) => a.distinct - b.distinct)[0],
};
