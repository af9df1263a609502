import type { ReadingRows } from './reading-rows.ts';
import type { ReadingTally } from './reading-tally.ts';
import type { ListedStation } from './station-list.ts';

/** What one batch of a table gives. */
export interface ReadingsPart {
  rows: ReadingRows;
  tally: ReadingTally;
  /** The stations whose names or places it tells. */
  stations: ListedStation[];
  /** It comes from a list of stations, which goes before what readings say of them. */
  isList?: boolean;
}
