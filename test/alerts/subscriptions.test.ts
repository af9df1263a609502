import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { SMTPServer } from 'smtp-server';
import { afterAll, expect, test } from 'vitest';
import { execute, ROOT } from '../support/portent.ts';
import { collect } from '../support/services.ts';
import {
  file,
  forecast,
  hookUrl,
  inbox,
  kept,
  postsTo,
  refusals,
  run,
  runServices,
  SECRET,
  server,
  subscribe,
  there,
  until,
  worded,
} from './running.ts';

const mails = [];
const smtp = new SMTPServer({
  disabledCommands: ['STARTTLS', 'AUTH'],
  disableReverseLookup: true,
  onData: async (stream, _, done) => done(null, mails.push(await text(stream))),
});
afterAll(() => smtp.close());

// The services open the data of format 1, in which alerts of the feed `city` are firing.
runServices(async () => {
  await execute('tar', ['-xzf', join(ROOT, 'test/fixtures/format-1/service-data.tar.gz'), '-C', file()]);
  await once(smtp.listen(0, '127.0.0.1'), 'listening');
  const keep = ['events', 'reports', 'alerts', 'results'].flatMap((name) => [`--keep-${name}`, '36500d']);
  return [...keep, '--smtp', `smtp://127.0.0.1:${smtp.server.address().port}`];
});

const posted = (hook) => postsTo(hook).map(({ body }) => worded(JSON.parse(body)));
const update = (id, subscription, ...paths) =>
  server.notifier.UpdateSubscription({
    subscription: { name: `subscriptions/${id}`, ...subscription },
    updateMask: { paths },
  });

test('an alert of the first release escalates, and resolves for those whom it had told', async () => {
  const before = (await inbox('crew')).length;
  await update('crew', { filter: { feed: 'elsewhere' } }, 'filter.feed');
  await subscribe('newcomer', { feed: 'city', kinds: ['forecast'] });
  await forecast('city', 1, { 101: 0.95 });
  await forecast('city', 2, { 101: 0, 102: 0 });
  // Each station had an alert for empty, and one for full.
  expect((await inbox('crew')).slice(before).sort()).toEqual([
    'resolved critical 101',
    'resolved warning 101',
    'resolved warning 102',
    'resolved warning 102',
  ]);
  expect(await inbox('newcomer')).toEqual(['firing critical 101', 'resolved critical 101']);
});

test('an edit keeps the unread notices, and a new webhook gets only later alerts until it is removed', async () => {
  await subscribe('shift', { feed: 'depot', topics: ['empty'] }, { role: 'driver' });
  await forecast('depot', 0, { a: 0.8, b: 0.8 });
  const flags = ['--webhook', hookUrl('shift'), '--places', 'c,d', '--clear', 'topics'];
  expect(await there('subscriptions', 'edit', 'shift', ...flags)).toMatchObject({
    role: 'driver',
    filter: { feed: 'depot', places: ['c', 'd'], topics: [] },
  });
  await forecast('depot', 1, { a: 0, c: 0.8, e: 0.8 });
  await until(() => posted('shift')).toEqual(['firing warning c']);
  await there('subscriptions', 'edit', 'shift', '--clear', 'webhook');
  await forecast('depot', 2, { c: 0 });
  await update('shift', { webhook: { url: hookUrl('shift'), secret: SECRET } });
  await forecast('depot', 3, { d: 0.8 });
  await until(() => posted('shift')).toEqual(['firing warning c', 'firing warning d']);
  const unread = await collect(server.notifier.WatchAlerts({ subscription: 'subscriptions/shift' }), 6);
  expect(unread.map(({ alert }) => `${alert.status} ${alert.place}`)).toEqual([
    'firing a',
    'firing b',
    'resolved a',
    'firing c',
    'resolved c',
    'firing d',
  ]);
});

test('a reader whose call broke gets again what was counted as read, and then what is unread', async () => {
  await subscribe('radio', { feed: 'radio' });
  await forecast('radio', 0, { a: 0.8, b: 0.8 });
  const request = { subscription: 'subscriptions/radio', sendStart: true };
  const [, { sequence }] = await collect(server.notifier.WatchAlerts(request), 3);
  await forecast('radio', 1, { c: 0.8 });
  const resumed = await collect(
    server.notifier.WatchAlerts({ ...request, afterSequence: sequence, countAsRead: true }),
    3,
  );
  expect(resumed.map(({ alert }) => alert?.place)).toEqual([undefined, 'b', 'c']);
});

test('an edit is checked as a new subscription is, and what was read may be sent back whole', async () => {
  const shown = await subscribe(
    'strict',
    { feed: 'strict' },
    { webhook: { url: hookUrl('strict'), secret: SECRET } },
  );
  await expect(update('strict', {}, 'colour')).rejects.toThrow('colour');
  await expect(update('strict', { email: 'a@other.example' }, 'email')).rejects.toThrow('allow-list');
  await expect(update('strict', { gather: { ms: 1000 } }, 'gather', 'webhook')).rejects.toThrow(
    'needs an e-mail',
  );
  await expect(update('absent', {})).rejects.toMatchObject({ code: 'missing' });
  expect((await run('subscriptions', 'list', '--updates')).stderr).toContain('only with edit');
  expect(await update('strict', { ...shown, role: 'mayor' }, '*')).toEqual({
    ...shown,
    role: 'mayor',
    roleScope: 'city',
  });
  await forecast('strict', 0, { a: 0.8 });
  await until(() => posted('strict')).toEqual(['firing warning a']);
});

test('a burst goes out as one signed batch, which a retry repeats exactly, and as one mail', async () => {
  refusals.set('burst', [503]);
  const flags = ['--webhook', hookUrl('burst'), '--email', 'a@city.example', '--gather', '1s'];
  await there('subscribe', 'burst', '--feed', 'burst', ...flags);
  await forecast('burst', 0, { a: 0.8, b: 0.8, c: 0.95 });
  await until(() => postsTo('burst').length).toBeGreaterThan(0);
  await forecast('burst', 1, { a: 0 });
  await until(() => postsTo('burst').length).toBe(3);
  const events = await kept('portent.inboxes.burst');
  const [refused, retried, next] = postsTo('burst');
  expect([refused, retried, next].map(({ body }) => JSON.parse(body))).toEqual([
    events.slice(0, 3),
    events.slice(0, 3),
    events.slice(3),
  ]);
  expect(retried.headers['webhook-id']).toBe(refused.headers['webhook-id']);
  expect(next.headers['webhook-id']).not.toBe(refused.headers['webhook-id']);
  const { headers, body } = retried;
  const signed = `${headers['webhook-id']}.${headers['webhook-timestamp']}.${body}`;
  expect(headers).toMatchObject({
    'content-type': 'application/cloudevents-batch+json',
    'webhook-signature': `v1,${createHmac('sha256', SECRET).update(signed).digest('base64')}`,
  });
  expect((await server.notifier.ListDeliveryFailures({})).failures).toEqual([]);
  // The default --digest-wait is a minute.
  await expect.poll(() => mails[0], { timeout: 20_000 }).toMatch(/^Subject: \[Portent] Station c: 95%/m);
});

test('a role that lacks its place is warned of, and one that has it still gets the alerts of stations', async () => {
  const { code, stderr } = await run('subscribe', 'ward', '--feed', 'ward', '--role', 'area operator');
  expect([code, stderr]).toEqual([0, expect.stringContaining('--role-place NAME')]);
  expect(await there('subscriptions', 'edit', 'ward', '--role-place', 'Brent')).toMatchObject({
    roleScope: 'area/Brent',
    warnings: [],
  });
  expect((await run('subscriptions', 'edit', 'ward', '--role', 'mayor')).stderr).toMatch(
    /--role-place.* needs the role/,
  );
  await forecast('ward', 0, { a: 0.8 });
  const [{ alert }] = await collect(server.notifier.WatchAlerts({ subscription: 'subscriptions/ward' }), 1);
  expect(alert).toMatchObject({ kind: 'forecast', place: 'a' });
});
