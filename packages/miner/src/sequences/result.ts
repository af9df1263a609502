import type { ColocateResult } from '../colocate/result.ts';

export interface Sequence {
  aggregator: string;
  /** Each step's types, without the aggregator. */
  steps: string[][];
  support1: number;
  confidence1: number;
  /** Only for two steps of one type each. */
  confidence2: number | null;
  confidence3: number;
  /** confidence1 / confidence2 */
  confidenceRatio: number | null;
}

export interface SequencesResult extends ColocateResult {
  /** By falling support1, then by name. */
  sequences: Sequence[];
}
