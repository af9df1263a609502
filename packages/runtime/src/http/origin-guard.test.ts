import { expect, test } from 'vitest';
import { checkOrigin, type GuardSettings } from './origin-guard.ts';

function admits(settings: Partial<GuardSettings>, host: string, path: string = '/v1/alerts'): boolean {
  try {
    checkOrigin({ host: '127.0.0.1', ...settings } as GuardSettings, {
      path,
      headers: { host },
      hasEffects: false,
    });
    return true;
  } catch {
    return false;
  }
}

const EVERYWHERE = { host: '0.0.0.0' };

test('on loopback without tokens, only the names of loopback and the public one are answered', () => {
  const names = [
    'localhost:1',
    '127.0.0.1',
    '[::1]:1',
    'portent',
    'localhost.example.org',
    '127.0.0.1.example',
    '',
  ];
  expect(names.filter((name) => admits({}, name))).toEqual(['localhost:1', '127.0.0.1', '[::1]:1']);
  expect(admits({ publicUrl: 'https://bikes.example.org/portent/' }, 'Bikes.example.org')).toBe(true);
});

test('on every interface without tokens, a name that anyone could register gets only the metrics', () => {
  const ownNames = ['192.0.2.1:8080', '[2001:db8::1]', 'portent:8080', 'portent.city.svc.cluster.local'];
  expect(ownNames.filter((name) => admits(EVERYWHERE, name))).toEqual(ownNames);
  expect([admits(EVERYWHERE, 'example.org'), admits(EVERYWHERE, 'example.org.')]).toEqual([false, false]);
  expect(['/metrics', '/'].map((path) => admits(EVERYWHERE, 'example.org', path))).toEqual([true, true]);
});

test('with tokens or a certificate, any name is answered', () => {
  expect([admits({ tokens: 'file' }, 'example.org'), admits({ tlsCert: 'file' }, 'example.org')]).toEqual([
    true,
    true,
  ]);
});
