// The column that says in words where an event is: an address, or else the finest area.
import type { Dictionary } from '@portent/domain';
import { AREA } from '../city/report-roles.ts';
import type { Batch } from '../table/batch.ts';
import type { Role } from '../table/role.ts';
import type { Table } from '../table/table.ts';

/** A dataset lists its names, so they are bounded. A name that is common at a hotspot comes early. */
const MAX_NAMES = 100_000;

const PLACE_NAME: Role = {
  ...AREA,
  names: [
    ['address', 'incident_address', 'street_address', 'block', 'adresse', 'adres', 'direccion', 'indirizzo'],
    ['street', 'street_name', 'strasse', 'straße', 'straat', 'calle', 'rue', 'nom_carrer'],
    ['neighbourhood', 'neighborhood'],
    ['ward'],
    ...AREA.names,
  ],
  trustsNames: false,
  words: [...(AREA.words ?? []), ['beat', 'postcode', 'zip', 'zipcode']],
};

/** Gives codes of `names`, and -1 for an event without one. A bare code gets its column's name, as in "ward 42". */
export function placeNameReader(
  table: Table,
  given: string | undefined,
  names: Dictionary,
): (batch: Batch) => Int32Array {
  const column = table.header.find(PLACE_NAME, given);
  if (column === undefined) return ({ rows }) => new Int32Array(rows).fill(-1);
  const known = new Set(names.texts);
  return table.coded(column, (cell) => {
    if (cell === null) return -1;
    const name = /^\d\S*$/.test(cell) ? `${table.header.names[column]} ${cell}` : cell;
    if (known.size < MAX_NAMES) known.add(name);
    return known.has(name) ? names.codeOf(name) : -1;
  });
}
