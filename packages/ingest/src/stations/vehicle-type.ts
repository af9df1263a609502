import { optionError, type PortentError, quote } from '@portent/domain';
import { field } from '../files/json.ts';
import { listIn, numberOf, textOf } from './gbfs.ts';

export const ELECTRIC = 'electric';
/** The fields of a station that count its vehicles by type. */
export const TYPE_FIELDS = ['num_bikes_available_types', 'vehicle_types_available'];

const ELECTRIC_PROPULSIONS = ['electric', 'electric_assist'];
/** What operators call e-bikes in num_bikes_available_types, which is no part of GBFS. */
const ELECTRIC_NAMES = [ELECTRIC, 'ebike'];
const MAX_LISTED_TYPES = 20;

type TypeCount = [type: string, count: number];

/** num_bikes_available_types is one object in some feeds, and a list of objects in others. */
function countsByName(entry: unknown): TypeCount[] {
  return [field(entry, 'num_bikes_available_types')]
    .flat()
    .flatMap((counts) => (typeof counts === 'object' && counts !== null ? Object.entries(counts) : []))
    .map(([name, count]) => [name, numberOf(count)]);
}

function countsById(entry: unknown): TypeCount[] {
  return listIn(entry, 'vehicle_types_available').map((type) => [
    textOf(field(type, 'vehicle_type_id')),
    numberOf(field(type, 'count')),
  ]);
}

function sum(counts: number[]): number {
  return counts.reduce((total, count) => total + count, 0);
}

/** Counts the vehicles of the type that --vehicle-type names, and learns which types the input has. */
export class VehicleType {
  /** The names and ids that are of the wanted type. */
  readonly #ids: Set<string>;
  readonly #seen = new Set<string>();
  #isDefined = false;
  #isCounted = false;

  constructor(readonly wanted: string) {
    this.#ids = new Set(wanted === ELECTRIC ? ELECTRIC_NAMES : [wanted]);
  }

  /** Takes in a vehicle_types feed. Any other feed changes nothing. */
  learn(feed: unknown): void {
    for (const type of listIn(field(feed, 'data'), 'vehicle_types')) {
      const id = textOf(field(type, 'vehicle_type_id'));
      const isElectric = ELECTRIC_PROPULSIONS.includes(textOf(field(type, 'propulsion_type')));
      if (isElectric && this.wanted === ELECTRIC) this.#ids.add(id);
      this.#isDefined ||= this.#ids.has(id);
    }
  }

  /** The vehicles of this type at a station. Undefined if it does not count its vehicles by type. */
  countAt(entry: unknown): number | undefined {
    const ebikes = field(entry, 'num_ebikes_available') ?? undefined;
    if (ebikes !== undefined) this.#seen.add(ELECTRIC);
    if (ebikes !== undefined && this.wanted === ELECTRIC) {
      this.#isCounted = true;
      return numberOf(ebikes);
    }
    const lists = [countsByName(entry), countsById(entry)].filter((counts) => counts.length > 0);
    for (const counts of lists) {
      for (const [id] of counts) this.#seen.add(id);
      const wanted = counts.filter(([id]) => this.#ids.has(id));
      if (wanted.length === 0) continue;
      this.#isCounted = true;
      return sum(wanted.map(([, count]) => count));
    }
    if (lists.length === 0) return undefined;
    // Many feeds leave out the types of which a station has none.
    this.#isCounted ||= this.#isDefined;
    return 0;
  }

  /** The free docks that take this type, if the station counts them apart. */
  docksAt(entry: unknown): number | undefined {
    const groups = listIn(entry, 'vehicle_docks_available').filter((group) =>
      listIn(group, 'vehicle_type_ids').some((id) => this.#ids.has(textOf(id))),
    );
    return groups.length === 0 ? undefined : sum(groups.map((group) => numberOf(field(group, 'count'))));
  }

  /** Records that a table has a column for this type. */
  confirm(): void {
    this.#isCounted = true;
  }

  /** Throws unless some station has told how many vehicles of this type it has. */
  check(source: string): void {
    if (!this.#isCounted) throw this.refusal(source, [...this.#seen]);
  }

  refusal(source: string, types: string[]): PortentError {
    const start = `is ${quote(this.wanted)}, but ${source}`;
    if (types.length === 0)
      return optionError(
        'vehicleType',
        `${start} does not count vehicles by type. If a column or field holds that count, name it with --bikes instead.`,
      );
    const listed = types.toSorted().slice(0, MAX_LISTED_TYPES).map(quote).join(', ');
    const advice =
      this.wanted === ELECTRIC
        ? ' Name one of them, or add a vehicle_types.json that says which are electric.'
        : '';
    return optionError('vehicleType', `${start} has no such type. Its types are ${listed}.${advice}`);
  }
}
