import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { findNatsServer } from '@portent/runtime/host';

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** A JetStream server on loopback, once it takes connections. */
export async function natsServer(folder, flags, port = undefined) {
  port ??= (await freePorts(1))[0];
  const own = ['-js', '-sd', folder, '-a', '127.0.0.1', '-p', String(port)];
  const child = spawn(await findNatsServer(console.error), [...own, ...flags]);
  const exited = once(child, 'exit');
  await new Promise((ready, fail) => {
    let last;
    createInterface({ input: child.stderr })
      .on('line', (line) => (last = line).endsWith('Server is ready') && ready())
      .on('close', () => fail(new Error(last)));
  });
  return { port, kill: () => Promise.all([exited, child.kill('SIGKILL')]) };
}

/** Three of them, named n0 to n2. */
export async function natsCluster(folderOf) {
  const ports = await freePorts(6);
  const routes = ports.slice(3).map((port) => `nats://127.0.0.1:${port}`);
  const launch = (node) =>
    natsServer(
      folderOf(`n${node}`),
      `-n n${node} --cluster_name test --cluster ${routes[node]} --routes ${routes}`.split(' '),
      ports[node],
    );
  const nodes = await Promise.all([0, 1, 2].map(launch));
  return {
    urls: ports.slice(0, 3).map((port) => `nats://127.0.0.1:${port}`),
    kill: (node) => nodes[node].kill(),
    restart: async (node) => (nodes[node] = await launch(node)),
    stop: () => Promise.all(nodes.map((node) => node.kill())),
  };
}
