export interface ExamplePlace {
  type: string;
  lat: number;
  lon: number;
  time: string | null;
}

export interface Colocation {
  types: string[];
  participationIndex: number;
  /** By type. */
  participationRatios: Record<string, number>;
  /** Null without a permutation test. */
  pValue: number | null;
  /** The mean index when types are shuffled. */
  expectedIndex: number | null;
  examples: ExamplePlace[];
}

export interface ColocateResult {
  events: number;
  /** Neighbouring pairs, those of one type included. */
  pairs: number;
  /** By falling index, then shorter first, then by name. */
  patterns: Colocation[];
  warnings: string[];
}
