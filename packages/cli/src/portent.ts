#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';

// Kernels spend their time in a few long calls, which would otherwise run in V8's slow first tier to the end.
setFlagsFromString('--no-liftoff');

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));
process.stderr.on('error', () => {});

/** The build keeps each help text, since making one loads the whole of its command. */
function builtHelp(argv: string[]): string | undefined {
  if (argv.length > 2 || !['--help', '-h'].includes(argv.at(-1) ?? '')) return undefined;
  const texts = JSON.parse(readFileSync(new URL('./help.json', import.meta.url), 'utf8')) as Record<
    string,
    string
  >;
  return new Map(Object.entries(texts)).get(argv.at(-2) ?? 'portent');
}

const argv = process.argv.slice(2);
const help = builtHelp(argv);
if (help) process.stdout.write(help);
else process.exitCode = await (await import('./main.ts')).main(argv);
