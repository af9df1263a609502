import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { execute, portentJson, ROOT, scratch } from './support/portent.ts';
import { servers } from './support/services.ts';

const FIXTURES = join(ROOT, 'test/fixtures');
const serve = servers();

/**
 * A later release may add fields, and another machine may round the last digits otherwise. The first release left a
 * pattern's expected index null without --permutations, and later ones always work it out.
 */
const roughly = (value) =>
  JSON.parse(JSON.stringify(value), (key, inner) => {
    if (key === 'expectedIndex' && inner === null) return expect.any(Number);
    return typeof inner === 'number' && !Number.isInteger(inner) ? expect.closeTo(inner, 6) : inner;
  });

describe.each(readdirSync(FIXTURES).filter((name) => name.startsWith('format-')))(
  'what %s stored',
  (name) => {
    const [cwd, file] = [join(FIXTURES, name), scratch()];
    const { settings, here, there } = JSON.parse(gunzipSync(readFileSync(join(cwd, 'answers.json.gz'))));

    test.each(Object.keys(here))('answers as it did: %s', async (line) => {
      expect(await portentJson(line.split(' '), { cwd })).toMatchObject(roughly(here[line]));
    });

    test('opens as a data folder, with its jobs, datasets, models, events, subscriptions and alerts', async () => {
      await execute('tar', ['-xzf', join(cwd, 'service-data.tar.gz'), '-C', file()]);
      const server = await serve(['--data', file('data'), ...settings]);
      for (const [line, answer] of Object.entries(there))
        expect(await portentJson([...line.split(' '), '--server', server.grpc]), line).toMatchObject(
          roughly(answer),
        );
      await server.stop();
    });
  },
);
