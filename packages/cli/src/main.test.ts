import { flagOf } from '@portent/domain';
import { expect, test } from 'vitest';
import { COMMANDS } from './commands/index.ts';
import { flagsOf, main } from './main.ts';

const VALUES = [
  '7',
  '0.4',
  '150',
  '5s',
  '5m',
  'Europe/Oslo',
  '2024-03-04',
  '2024-03-04T05:00:00Z',
  '04-10',
  'a=http://127.0.0.1/',
  'smtp://127.0.0.1',
  'a@example.org',
  'http://127.0.0.1/',
  'city',
  'EPSG:27700',
  '59.91,10.75',
  'https://tiles.example.org/{z}/{x}/{y}.png',
];

/** A value that the option accepts, if possible other than its default. */
function valueFor({ schema, placeholder, fallback }) {
  const choices = placeholder.replace(',…', '').split('|');
  return (
    [...choices, ...VALUES].find((value) => value !== fallback && schema.safeParse(value).success) ?? fallback
  );
}

test.each(COMMANDS)('each flag of $name reaches its option, and no other', async ({ name, load }) => {
  const { command } = await load();
  const args = command.arguments.filter(([usage]) => usage.startsWith('<')).map(() => 'x');
  for (const [option, definition] of Object.entries(flagsOf(command))) {
    const value = definition.placeholder ? [valueFor(definition)] : [];
    let received;
    await main([name, ...args, flagOf(option), ...value], async (_, __, explicit) => (received = explicit));
    expect(received, flagOf(option)).toEqual({
      ...command.otherOptions?.(),
      [option]: definition.schema.parse(value[0] ?? true),
    });
  }
});
