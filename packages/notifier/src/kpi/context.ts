import type { TimeGrain } from '@portent/domain';
import type { Coverage } from './coverage.ts';
import type { Gazetteer } from './gazetteer.ts';
import type { KpiOptions } from './options.ts';

/** What is known of a city and its reports, beside their counts. */
export interface KpiContext {
  options: KpiOptions;
  gazetteer: Gazetteer;
  coverage: Coverage;
  timeGrain: TimeGrain;
  categories: string[];
  subcategories: string[];
  holidays: Set<number>;
}
