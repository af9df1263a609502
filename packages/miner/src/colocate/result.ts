export interface ExamplePlace {
  type: string;
  lat: number;
  lon: number;
  time: string | null;
}

export interface PatternPlace {
  lat: number;
  lon: number;
  /** Those that take part in the pattern, within about the distance of this point. */
  events: number;
}

export interface Colocation {
  types: string[];
  participationIndex: number;
  /** By type. */
  participationRatios: Record<string, number>;
  /** Null without a permutation test. */
  pValue: number | null;
  /** The mean index when types are shuffled. */
  expectedIndex: number;
  /** The index over the expected one. */
  lift: number;
  /** By type, the number of its events that take part. */
  participants: Record<string, number>;
  /** How far the index lies above the expected one, in standard deviations. */
  zScore: number;
  /** The lift is beyond noise. */
  exceedsChance: boolean;
  examples: ExamplePlace[];
  /** Busiest first. Only the leading patterns have any, and only when they are asked for. */
  places: PatternPlace[];
}

export interface ColocateResult {
  events: number;
  /** Neighbouring pairs, those of one type included. */
  pairs: number;
  /** By falling index, then shorter first, then by name; or by falling lift, if that is asked for. */
  patterns: Colocation[];
  /** Pairs of types that exceed chance, but whose index is under the threshold. */
  belowThreshold: Colocation[];
  /** What made two events neighbours, such as "500m" and "3h". */
  distance: string;
  within: string | null;
  warnings: string[];
}
