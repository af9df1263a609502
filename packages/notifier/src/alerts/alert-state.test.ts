import { expect, test } from 'vitest';
import { applyUpdates, EMPTY_STATE } from './alert-state.ts';
import { forecastUpdates } from './forecast-conditions.ts';

const THRESHOLDS = { fireAt: 0.7, resolveAt: 0.4, criticalAt: 0.9 };

/** Each step is a chance of being empty, null for no reading, or a word that turns the silence on or off. */
function noticesOf(...steps) {
  let state = EMPTY_STATE;
  let isSilenced = false;
  return steps.flatMap((step, index) => {
    const at = new Date(index * 60_000).toISOString();
    const forecast = {
      station: '7',
      name: null,
      at,
      validAt: at,
      docks: 3,
      probabilities: { empty: step, full: 0 },
    };
    const outlook = {
      feed: 'city',
      at,
      forecasts: typeof step === 'number' ? [forecast] : [],
      unknownStations: step === null ? ['7'] : [],
    };
    if (typeof step === 'string') isSilenced = step === 'silence';
    state = applyUpdates(
      { ...state, outbox: [] },
      forecastUpdates(outlook, THRESHOLDS, () => `#${index}`),
      () => isSilenced,
    );
    return state.outbox
      .filter(({ type, isPublic }) => isPublic && type !== 'updated')
      .map(({ alert: { id, kind, status } }) => `${index}: ${kind} ${id} ${status}`);
  });
}

test('a wavering forecast fires once and resolves once', () => {
  expect(noticesOf(0.69, 0.7, 0.5, 0.95, 0.41, 0.4, 0.6, 0.1)).toEqual([
    '1: forecast #1 firing',
    '5: forecast #1 resolved',
  ]);
});

test('fire, silence, recover gives one resolved notice, and a later fire notifies again', () => {
  expect(noticesOf(0.8, 'silence', 0.1, 'lift', 0.8)).toEqual([
    '0: forecast #0 firing',
    '2: forecast #0 resolved',
    '4: forecast #4 firing',
  ]);
});

test('an alert within a silence is told when that ends, unless it is over by then', () => {
  expect(noticesOf('silence', 0.8, 0.1, 0.8, 'lift')).toEqual(['4: forecast #3 firing']);
});

test('a station that goes quiet has no data, which does not count as recovering', () => {
  expect(noticesOf(0.8, null, null, 0.8)).toEqual([
    '0: forecast #0 firing',
    '1: no-data #1 firing',
    '3: no-data #1 resolved',
  ]);
});

test('a firing alert takes new words when it escalates or is refreshed, and its severity never falls', () => {
  const say = (title, severity, more) => ({
    key: 'a',
    time: title,
    condition: { title, severity },
    id: '#',
    ...more,
  });
  let state = EMPTY_STATE;
  const timeline = [
    say('too early', 'warning', { id: null }),
    say('first', 'warning'),
    say('ignored', 'warning'),
    say('refreshed', 'warning', { id: null, refreshes: true }),
    say('escalated', 'critical'),
    say('calmer', 'warning', { refreshes: true }),
  ].map((update) => {
    state = applyUpdates({ ...state, outbox: [] }, [update], () => false);
    const { title, severity, updateTime } = state.firing[0]?.alert ?? {};
    expect(updateTime).toBe(title);
    return [title, severity, ...state.outbox.map(({ type }) => type)];
  });
  expect(timeline).toEqual([
    [undefined, undefined],
    ['first', 'warning', 'firing'],
    ['first', 'warning'],
    ['refreshed', 'warning'],
    ['escalated', 'critical', 'updated'],
    ['calmer', 'critical'],
  ]);
});
