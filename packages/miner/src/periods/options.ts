import { duration, positiveShare, timezoneOption, withDefault } from '@portent/domain';

export const periodsOptions = {
  bin: withDefault(duration, '1d', 'width of the bins that events are counted in'),
  falseAlarm: withDefault(positiveShare, '0.01', 'most chance that noise gives a peak in any of the series'),
  timezone: timezoneOption,
};
