#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { main } from './main.ts';

// Kernels spend their time in a few long calls, which would otherwise run in V8's slow first tier to the end.
setFlagsFromString('--no-liftoff');

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));
process.stderr.on('error', () => {});

process.exitCode = await main(process.argv.slice(2));
