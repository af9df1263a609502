import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyUpdates, EMPTY_STATE } from './alert-state.ts';
import { isAmongRecipients } from './audience.ts';
import { packState, unpackState } from './stored-state.ts';

const SEVERITIES = ['info', 'warning', 'critical'];
const rank = (severity) => SEVERITIES.indexOf(severity);
const filterFrom = (leastSeverity) => ({
  kinds: [],
  leastSeverity,
  feed: null,
  places: [],
  topics: [],
  scope: null,
});

/** Plays steps through the state as it is stored, and keeps what each inbox and each subject got. */
function play(steps) {
  let stored = packState(EMPTY_STATE);
  let silencedFrom = null;
  const subscribers = new Map();
  const subjects = [];
  const inboxes = [];
  const publish = ({ type, alert, isPublic, recipients }, serial) => {
    const notice = { type, id: alert.id, severity: alert.severity, status: alert.status, serial };
    // As JetStream does, this drops the repeat of an entry of the outbox. Two entries both count.
    const addOnce = (list) => {
      if (list.every((each) => each.serial !== serial)) list.push(notice);
    };
    if (isPublic) addOnce(subjects);
    for (const each of subscribers.values()) if (isAmongRecipients(each, recipients)) addOnce(each.inbox);
  };
  let sentCount = 0;
  steps.forEach((step, index) => {
    const {
      subscribe,
      unsubscribe,
      hold,
      clear,
      least = 'info',
      severity,
      updates = false,
      crashAfter,
    } = step;
    const version = index + 1;
    if (subscribe) {
      const known = subscribers.get(subscribe) ?? { id: subscribe, firstVersion: version, inbox: [] };
      if (!subscribers.has(subscribe)) inboxes.push(known);
      known.everWantedUpdates ||= updates;
      subscribers.set(subscribe, Object.assign(known, { filter: filterFrom(least), updates, version }));
    }
    if (subscribers.has(unsubscribe)) {
      subscribers.get(unsubscribe).isDeleted = true;
      subscribers.delete(unsubscribe);
    }
    if ('silence' in step) silencedFrom = step.silence;
    const condition = { kind: 'forecast', severity, feed: 'city', place: hold, topic: null, because: [] };
    const changes = [
      ...(hold ? [{ key: hold, time: `${index}`, condition, id: `#${index}` }] : []),
      ...(clear ? [{ key: clear, time: `${index}`, condition: null }] : []),
    ];
    const state = applyUpdates(
      unpackState(JSON.parse(JSON.stringify(stored))),
      changes,
      (alert) => silencedFrom !== null && rank(alert.severity) >= rank(silencedFrom),
      [...subscribers.values()],
    );
    // After a crash the whole outbox stays, and what was published of it is published again.
    state.outbox.slice(0, crashAfter).forEach((notice, at) => publish(notice, sentCount + at));
    if (crashAfter === undefined) sentCount += state.outbox.length;
    stored = packState(crashAfter === undefined ? { ...state, outbox: [] } : state);
  });
  return { subjects, inboxes };
}

const worded = (notices) => notices.map(({ type, severity }) => `${type} ${severity}`);
const inboxesOf = (...steps) => play(steps).inboxes.map(({ id, inbox }) => [id, ...worded(inbox)]);
const WARNING = { hold: 'a', severity: 'warning' };
const CRITICAL = { hold: 'a', severity: 'critical' };
const OVER = { clear: 'a' };

test('an escalation fires for those who were not told, and is an update for those who asked', () => {
  const subscriptions = [
    { subscribe: 'crew' },
    { subscribe: 'keen', updates: true },
    { subscribe: 'pager', least: 'critical', updates: true },
  ];
  expect(inboxesOf(...subscriptions, WARNING, CRITICAL, WARNING, CRITICAL, OVER)).toEqual([
    ['crew', 'firing warning', 'resolved critical'],
    ['keen', 'firing warning', 'updated critical', 'resolved critical'],
    ['pager', 'firing critical', 'resolved critical'],
  ]);
});

test('an alert resolves on the subject where it fired, and a higher subject gets two updates', () => {
  expect(play([WARNING, CRITICAL, OVER]).subjects).toMatchObject([
    { type: 'firing', severity: 'warning', status: 'firing' },
    { type: 'updated', severity: 'critical', status: 'firing' },
    { type: 'resolved', severity: 'warning', status: 'resolved' },
    { type: 'updated', severity: 'critical', status: 'resolved' },
  ]);
});

test('a subscription made while an alert fires hears nothing of it, unless it escalates', () => {
  expect(inboxesOf(WARNING, { subscribe: 'late' }, WARNING, OVER)).toEqual([['late']]);
  expect(inboxesOf(WARNING, { subscribe: 'late' }, CRITICAL, OVER)).toEqual([
    ['late', 'firing critical', 'resolved critical'],
  ]);
});

test('a subscription that is narrowed still learns of the end, and one that is made anew does not', () => {
  expect(inboxesOf({ subscribe: 'crew' }, WARNING, { subscribe: 'crew', least: 'critical' }, OVER)).toEqual([
    ['crew', 'firing warning', 'resolved warning'],
  ]);
  expect(
    inboxesOf({ subscribe: 'crew' }, WARNING, { unsubscribe: 'crew' }, { subscribe: 'crew' }, OVER),
  ).toEqual([['crew', 'firing warning'], ['crew']]);
});

test('a silence of critical alerts holds back an escalation until it ends', () => {
  const start = [{ subscribe: 'crew' }, { subscribe: 'pager', least: 'critical' }, { silence: 'critical' }];
  expect(inboxesOf(...start, WARNING, CRITICAL, OVER, { silence: null })).toEqual([
    ['crew', 'firing warning', 'resolved warning'],
    ['pager'],
  ]);
  expect(inboxesOf(...start, WARNING, CRITICAL, { silence: null }, OVER)).toEqual([
    ['crew', 'firing warning', 'resolved critical'],
    ['pager', 'firing critical', 'resolved critical'],
  ]);
});

test('whatever happens, each reader gets one firing and then one resolved notice of an alert, or nothing', () => {
  const name = fc.constantFrom('x', 'y', 'z');
  const key = fc.constantFrom('a', 'b');
  const severity = fc.constantFrom(...SEVERITIES);
  const crashAfter = fc.option(fc.nat(3), { nil: undefined, freq: 2 });
  const step = fc.oneof(
    { weight: 4, arbitrary: fc.record({ hold: key, severity, crashAfter }) },
    fc.record({ clear: key, crashAfter }),
    fc.record({ subscribe: name, least: severity, updates: fc.boolean(), crashAfter }),
    fc.record({ unsubscribe: name, crashAfter }),
    fc.record({ silence: fc.option(severity, { freq: 2 }), crashAfter }),
  );
  const storyOf = (notices, id) => notices.flatMap((each) => (each.id === id ? each.type : [])).join(' ');
  const pager = { subscribe: 'pager', least: 'critical' };
  fc.assert(
    fc.property(fc.array(step, { maxLength: 40, size: 'max' }), (steps) => {
      const { subjects, inboxes } = play([{ subscribe: 'all' }, pager, ...steps, OVER, { clear: 'b' }]);
      const ids = new Set([subjects, ...inboxes.map(({ inbox }) => inbox)].flat().map(({ id }) => id));
      for (const id of ids) {
        expect(storyOf(subjects, id)).toMatch(/^firing( updated)* resolved( updated)*$/);
        const ends = subjects.filter((each) => each.id === id && each.type !== 'updated');
        expect(ends[1].severity).toBe(ends[0].severity);
        expect(storyOf(inboxes[0].inbox, id)).toBe('firing resolved');
        const wasCritical = subjects.some((each) => each.id === id && each.severity === 'critical');
        expect(storyOf(inboxes[1].inbox, id)).toBe(wasCritical ? 'firing resolved' : '');
        for (const { inbox, isDeleted, everWantedUpdates } of inboxes) {
          const middle = everWantedUpdates ? '( updated)*' : '';
          expect(storyOf(inbox, id)).toMatch(
            new RegExp(`^(firing${middle}( resolved)${isDeleted ? '?' : ''})?$`),
          );
        }
      }
    }),
    { numRuns: 300 },
  );
});

test('a subscription of the first release gets onset alerts only once it is edited', () => {
  const condition = { kind: 'onset', severity: 'warning', feed: 'city', place: '7', topic: 'empty' };
  const subscribers = [0, 5].map((version) => ({
    id: `v${version}`,
    filter: filterFrom(null),
    version,
    firstVersion: 0,
  }));
  const { outbox } = applyUpdates(
    EMPTY_STATE,
    [{ key: 'a', time: '0', condition, id: '#' }],
    () => false,
    subscribers,
  );
  expect([...outbox[0].recipients.keys()]).toEqual(['v5']);
});

test('the notices that the first release left unsent go to those whom it would have told', () => {
  const alert = { id: '#', status: 'resolved', severity: 'warning', startTime: '0', endTime: '1' };
  const crew = new Map([['crew', 0]]);
  const { outbox } = unpackState({ position: [1], firing: [], outbox: [alert] }, new Map([['#', crew]]));
  expect(outbox).toMatchObject([
    { type: 'resolved', alert: { ...alert, updateTime: '0' }, isPublic: true, recipients: crew },
  ]);
});
