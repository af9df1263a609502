import { execFile } from 'node:child_process';
import { accessSync, constants, existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rename, rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { PortentError, toFailure } from '@portent/domain';

const run = promisify(execFile);
const BINARY = process.platform === 'win32' ? 'nats-server.exe' : 'nats-server';
const INSTALL_LINES: Partial<Record<NodeJS.Platform, string>> = {
  darwin: 'brew install nats-server',
  win32: 'scoop install nats-server',
};
const ANYWHERE = 'go install github.com/nats-io/nats-server/v2@latest';

function isRunnable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** Unpacks the distribution's package. With lists of its own apt needs no root, and still checks signatures. */
async function unpackFromApt(folder: string): Promise<void> {
  await mkdir(folder, { recursive: true });
  const cwd = await mkdtemp(join(folder, 'apt-'));
  try {
    await mkdir(join(cwd, 'lists/partial'), { recursive: true });
    const own = [
      `Dir::State::Lists=${join(cwd, 'lists')}`,
      `Dir::Cache=${cwd}`,
      'Debug::NoLocking=1',
    ].flatMap((setting) => ['-o', setting]);
    await run('apt-get', ['download', 'nats-server'], { cwd }).catch(async () => {
      // Hooks that run after an update may need root. The download shows whether the lists came.
      await run('apt-get', [...own, 'update'], { cwd }).catch(() => {});
      await run('apt-get', [...own, 'download', 'nats-server'], { cwd });
    });
    const archive = (await readdir(cwd)).find((name) => name.endsWith('.deb')) ?? '';
    await run('dpkg-deb', ['--extract', archive, 'root'], { cwd });
    const unpacked = ['sbin', 'bin'].map((name) => join(cwd, 'root/usr', name, BINARY));
    await rename(unpacked.find(existsSync) ?? unpacked[0], join(folder, BINARY));
  } finally {
    await rm(cwd, { recursive: true, force: true });
  }
}

/** The path of a nats-server. On Debian and Ubuntu a missing one is fetched into the user's cache. */
export async function findNatsServer(tell: (line: string) => void): Promise<string> {
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'portent');
  const folders = [
    ...(process.env.PATH ?? '').split(delimiter).filter(Boolean),
    '/usr/sbin',
    '/usr/local/sbin',
    cache,
  ];
  const found = folders.map((folder) => join(folder, BINARY)).find(isRunnable);
  if (found) return found;
  if (!existsSync('/etc/debian_version')) {
    throw new PortentError(
      'state',
      `nats-server is not on the PATH. Install it with: ${INSTALL_LINES[process.platform] ?? ANYWHERE}`,
    );
  }
  tell(`Fetching the distribution's nats-server into ${cache}.`);
  await unpackFromApt(cache).catch((cause: unknown) => {
    const reason = toFailure(cause).message.trim().split('\n').at(-1);
    throw new PortentError(
      'state',
      `Cannot fetch nats-server (${reason}). Install it with: sudo apt install nats-server`,
      { cause },
    );
  });
  return join(cache, BINARY);
}
