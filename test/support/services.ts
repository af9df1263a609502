import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { Client } from '@portent/runtime/client';
import { afterAll } from 'vitest';
import { CLI } from './portent.ts';

/** Gives a function that starts `portent serve`. What it started is stopped when the test file ends. */
export function servers() {
  const started = [];
  afterAll(async () => {
    for (const server of started.reverse()) await server.stop();
  });
  return async (args, { env = {}, secrets = {}, cli = CLI, cwd } = {}) => {
    const child = spawn(process.execPath, [cli, 'serve', '--port', 0, ...args].map(String), {
      cwd,
      env: { ...process.env, ...env },
    });
    const exited = once(child, 'exit');
    const server = { child, log: '' };
    child.stderr.on('data', (text) => (server.log += text));
    server.stop = async (signal = 'SIGTERM') => {
      server.client?.close();
      child.kill(signal);
      return (await exited)[0];
    };
    started.push(server);
    const [line] = await Promise.race([once(createInterface({ input: child.stdout }), 'line'), exited]);
    if (typeof line !== 'string') throw new Error(`portent serve ended with ${line}: ${server.log}`);
    Object.assign(server, JSON.parse(line));
    server.client = new Client(server.grpc, secrets);
    for (const name of ['Ingest', 'Miner', 'Classifier', 'Model', 'Notifier', 'Operation', 'Feed']) {
      server[name.toLowerCase()] = server.client.api(`${name}Service`);
    }
    return server;
  };
}

export async function collect(stream, limit = Infinity) {
  const messages = [];
  for await (const message of stream) if (messages.push(message) === limit) break;
  return messages;
}

export const PATIENT = { timeout: 60_000, interval: 100 };
