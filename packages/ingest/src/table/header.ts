import { flagOf, optionError, PortentError, quote } from '@portent/domain';

/** What a column is for, and how to recognize it. */
export interface Role {
  /** As in "no column for the time". */
  meaning: string;
  /** Its usual names. Those in a later group serve only when no earlier group has a match. */
  names: string[][];
  /** The option that overrides the names, if there is one. */
  option?: string;
}

const MAX_LISTED_NAMES = 20;

/** "Station ID", "station_id" and "stationId" are one name. */
function fold(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

export function fitsRole(name: string, role: Role, given?: string): boolean {
  return (given === undefined ? role.names.flat() : [given]).some((usual) => fold(usual) === fold(name));
}

export class Header {
  constructor(
    readonly source: string,
    readonly names: string[],
    /** Its rows were JSON records, and are counted as such. */
    readonly isJson: boolean,
  ) {}

  /** The column that `given` names or else the one with a usual name, if any. Two that could serve are an error. */
  find(role: Role, given?: string): number | undefined {
    if (given !== undefined) return this.named(given, role.option ?? role.meaning);
    for (const group of role.names) {
      const matches = this.#columnsWhere((name) => group.some((usual) => fold(usual) === fold(name)));
      if (matches.length === 1) return matches[0];
      if (matches.length === 0) continue;
      const advice = role.option
        ? `Choose one with ${flagOf(role.option)}.`
        : 'Remove or rename all but one.';
      const names = matches.map((column) => quote(this.names[column])).join(' and ');
      throw new PortentError(
        'input',
        `${this.source}: the columns ${names} could each be ${role.meaning}. ${advice}`,
        { field: role.option },
      );
    }
    return undefined;
  }

  require(role: Role, given?: string): number {
    const column = this.find(role, given);
    if (column !== undefined) return column;
    const advice = `Call it ${role.names[0][0]}${role.option ? `, or name it with ${flagOf(role.option)}` : ''}.`;
    throw new PortentError(
      'input',
      `${this.source} has no column for ${role.meaning}. ${this.listing()} ${advice}`,
      { field: role.option },
    );
  }

  /** The column that the value of an option names. */
  named(given: string, option: string): number {
    const exact = this.#columnsWhere((name) => name === given);
    const matches = exact.length > 0 ? exact : this.#columnsWhere((name) => fold(name) === fold(given));
    if (matches.length === 1) return matches[0];
    const problem = matches.length === 0 ? 'no such column' : `${matches.length} columns of that name`;
    throw optionError(option, `is ${quote(given)}, but ${this.source} has ${problem}. ${this.listing()}`);
  }

  listing(): string {
    const more =
      this.names.length > MAX_LISTED_NAMES ? ` and ${this.names.length - MAX_LISTED_NAMES} more` : '';
    return `Its columns are ${this.names.slice(0, MAX_LISTED_NAMES).map(quote).join(', ')}${more}.`;
  }

  #columnsWhere(matches: (name: string) => boolean): number[] {
    return this.names.flatMap((name, column) => (matches(name) ? [column] : []));
  }
}
