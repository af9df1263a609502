import { optional, type OptionsOf, text } from '@portent/domain';
import { modelOptions } from '../forecast/options.ts';
import { parseSlot } from '../forecast/time-slots.ts';

const QUARTER_MINUTES = 15;

/** Time is added up by the quarter of an hour, so a span cannot begin or end within one. */
function isSpanOfQuarters(hours: string): boolean {
  const slot = parseSlot(hours);
  return slot !== undefined && slot.start % QUARTER_MINUTES === 0 && slot.length % QUARTER_MINUTES === 0;
}

export const availabilityOptions = {
  hours: optional(
    text(
      'FROM-TO',
      'a span of local hours such as 06-23 or 05:30-01, on quarters of an hour',
      isSpanOfQuarters,
    ),
    'count only these local hours, such as 06-23 (default: the whole day)',
  ),
  maxGap: modelOptions.maxGap,
  threshold: modelOptions.threshold,
  timezone: modelOptions.timezone,
};

export type AvailabilityOptions = OptionsOf<typeof availabilityOptions>;
