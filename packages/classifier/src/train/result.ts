import type { ClassifierMethod, ClassRule } from '../tables/class-rule.ts';

export interface TrainResult {
  method: ClassifierMethod;
  label: string;
  /** Sorted. */
  classes: string[];
  rows: number;
  /** In the order in which they are tried. Weighted rules go by strength. */
  rules: ClassRule[];
  /** Each class's probability when no rule matches. */
  fallback: number[];
  warnings: string[];
}
