import type { VanPlan } from '@portent/domain';
import type { TimezoneSource } from '../forecast/result.ts';

export { savingAtTarget, type StationTarget, type VanRoute, type VanStop } from '@portent/domain';

export interface RebalanceResult extends VanPlan {
  timezoneSource: TimezoneSource;
}
