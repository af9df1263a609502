import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { findNatsServer } from '@portent/runtime/host';

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** Three JetStream servers on loopback, named n0 to n2. */
export async function natsCluster(folderOf) {
  const [binary, ports] = [await findNatsServer(console.error), await freePorts(6)];
  const routes = ports.slice(3).map((port) => `nats://127.0.0.1:${port}`);
  const launch = (node) =>
    spawn(
      binary,
      [
        '-js',
        '-n',
        `n${node}`,
        '-sd',
        folderOf(`n${node}`),
        '-a',
        '127.0.0.1',
        '-p',
        String(ports[node]),
        '--cluster_name',
        'test',
        '--cluster',
        routes[node],
        '--routes',
        routes.join(),
      ],
      { stdio: 'ignore' },
    );
  const nodes = [0, 1, 2].map(launch);
  const kill = (node) => Promise.all([once(nodes[node], 'exit'), nodes[node].kill('SIGKILL')]);
  return {
    urls: ports.slice(0, 3).map((port) => `nats://127.0.0.1:${port}`),
    kill,
    restart: (node) => (nodes[node] = launch(node)),
    stop: () => nodes.forEach((node) => node.kill('SIGKILL')),
  };
}
