import {
  duration,
  optionError,
  type OptionsOf,
  parseOptions,
  positiveShare,
  share,
  withDefault,
} from '@portent/domain';

export const notifierOptions = {
  fireAt: withDefault(positiveShare, '0.7', 'notifier: chance of empty or full at which an alert fires'),
  resolveAt: withDefault(share, '0.4', 'notifier: chance at which it resolves'),
  criticalAt: withDefault(positiveShare, '0.9', 'notifier: chance from which it fires as critical'),
  noDataAfter: withDefault(duration, '30m', "notifier: a feed's silence that raises a no-data alert"),
};

export function notifierSettings(given: object): OptionsOf<typeof notifierOptions> {
  const settings = parseOptions(notifierOptions, given);
  if (settings.resolveAt >= settings.fireAt)
    throw optionError(
      'resolveAt',
      `must be below --fire-at, ${settings.fireAt}; found ${settings.resolveAt}.`,
    );
  return settings;
}
