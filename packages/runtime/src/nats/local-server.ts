import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileError, PortentError } from '@portent/domain';
import type { Logger } from 'pino';
import lockfile from 'proper-lockfile';
import { pause } from './retry.ts';

const RESTART_PAUSE_MS = 500;
/** After a crash, the folder is free again this much later. */
const STALE_LOCK_MS = 4000;

/** Becomes the server, and leaves behind a watcher that stops it once descriptor 3 closes: so it cannot outlive us. */
const EXIT_WITH_PARENT = '(read -r _ <&3; kill $$) >/dev/null 2>&1 & exec "$@" 3<&-';

/** A nats-server on loopback with JetStream in a folder, started again whenever it ends. */
export class LocalNatsServer {
  readonly #stopping = new AbortController();
  #child: ChildProcess | undefined;
  #unlock: (() => Promise<void>) | undefined;

  constructor(
    readonly binary: string,
    readonly folder: string,
    private port: number,
    readonly log: Logger,
  ) {}

  get url(): string {
    return `nats://127.0.0.1:${this.port}`;
  }

  async start(): Promise<void> {
    await mkdir(this.folder, { recursive: true, mode: 0o700 }).catch((error: unknown) => {
      throw fileError('write', this.folder, error);
    });
    this.#unlock = await lockfile
      .lock(this.folder, {
        lockfilePath: join(this.folder, 'lock'),
        stale: STALE_LOCK_MS,
        retries: { retries: 12, factor: 1, minTimeout: 500 },
        onCompromised: () => this.log.warn('the lock on the data folder was lost'),
      })
      .catch((error: NodeJS.ErrnoException) => {
        if (error.code !== 'ELOCKED') throw fileError('write', this.folder, error);
        throw new PortentError(
          'state',
          `Another Portent is using ${this.folder}. Join it with --nats, or choose another --data.`,
        );
      });
    await this.#launch();
    void this.#supervise();
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    const ended = this.#ended();
    this.#child?.kill('SIGINT');
    await ended;
    await this.#unlock?.().catch(() => {});
  }

  async #ended(): Promise<void> {
    if (this.#child?.exitCode === null && this.#child.signalCode === null) await once(this.#child, 'exit');
  }

  async #launch(): Promise<void> {
    const command = [
      this.binary,
      '--jetstream',
      '--store_dir',
      this.folder,
      '--addr',
      '127.0.0.1',
      '--port',
      String(this.port || -1),
    ];
    const [program, ...args] =
      process.platform === 'win32' ? command : ['/bin/sh', '-c', EXIT_WITH_PARENT, 'sh', ...command];
    // In a group of its own, so that Ctrl-C lets the services drain first.
    const child = spawn(program, args, {
      detached: true,
      stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    });
    this.#child = child;
    child.on('exit', () => child.stdio[3]?.destroy());
    await new Promise<void>((resolve, reject) => {
      let last = '';
      const lines = createInterface({ input: child.stderr! });
      lines.on('line', (line) => {
        last = line.replace(/^.*?\[[A-Z]{3}\] /, '');
        this.port = Number(/client connections on .*:(\d+)$/.exec(line)?.[1] ?? this.port);
        if (/\[(ERR|WRN)\]/.test(line)) this.log.warn({ from: 'nats-server' }, last);
        if (last === 'Server is ready') resolve();
      });
      child.on('error', reject);
      lines.on('close', () =>
        reject(
          new PortentError('state', `nats-server did not start: ${last}. Check --nats-port and --data.`),
        ),
      );
    });
  }

  async #supervise(): Promise<void> {
    for (;;) {
      await this.#ended();
      if (!(await pause(RESTART_PAUSE_MS, this.#stopping.signal))) return;
      this.log.error('nats-server ended, and is started again');
      await this.#launch().catch((error: Error) => this.log.error(error.message));
    }
  }
}
