import { randomUUID } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { Subscriptions } from '../../packages/notifier/src/service/subscriptions.ts';
import { ModelStore } from '../../packages/runtime/src/catalogue/models.ts';
import { parseSettings } from '../../packages/runtime/src/host/settings.ts';
import { Broker, BUCKETS } from '../../packages/runtime/src/nats/broker.ts';
import { provision, STREAMS } from '../../packages/runtime/src/nats/streams.ts';
import { Operations } from '../../packages/runtime/src/operations/operations.ts';
import { routeProxies } from '../support/faults/route-proxies.ts';
import { natsCluster } from '../support/nats-cluster.ts';
import { scratch } from '../support/portent.ts';
import { PATIENT } from '../support/services.ts';

const file = scratch();
const LONG = { timeout: 180_000 };
const queued = {
  id: 'late',
  service: 'miner',
  work: 'mine',
  request: {},
  createTime: '2025-01-01T00:00:00Z',
};

/** Three nodes, with a connection to the one that leads the stream and one to another. */
async function clusterAround(stream) {
  const folder = randomUUID();
  const cluster = await natsCluster((name) => file(`${folder}-${name}`), { proxiesFor: routeProxies });
  onTestFinished(cluster.stop);
  const settings = cluster.urls.map((url) => parseSettings({ nats: [url], replicas: 3 }));
  const brokers = await Promise.all(settings.map((own) => Broker.connect(own)));
  onTestFinished(() => Promise.all(brokers.map(({ connection }) => connection.close())));
  await provision(brokers[0], settings[0]);
  const leaderName = async () => (await brokers[0].jsm.streams.info(stream)).cluster.leader;
  await expect.poll(leaderName, PATIENT).toMatch(/^n\d$/);
  const leader = Number((await leaderName()).slice(1));
  return {
    atLeader: brokers[leader],
    elsewhere: brokers[(leader + 1) % 3],
    isolateLeader: () => cluster.proxies.isolate(leader),
    heal: () => cluster.proxies.heal(),
  };
}

test.for([
  {
    kind: 'operation',
    stream: `KV_${BUCKETS.progress}`,
    write: (broker) => new Operations(broker).record(queued),
    read: async (broker, id) => (await new Operations(broker).get(id)).analysis,
  },
  {
    kind: 'model',
    stream: `KV_${BUCKETS.catalogue}`,
    write: (broker) => new ModelStore(broker).revisions.update('late', () => ({ format: 'mine' })),
    read: async (broker, id) => (await new ModelStore(broker).get(id)).format,
  },
  {
    kind: 'subscription',
    stream: `KV_${BUCKETS.catalogue}`,
    write: (broker) => broker.records('subscriptions').put('late', { role: 'mine', filter: {} }),
    read: async (broker, id) => (await new Subscriptions(broker).get(id)).role,
  },
  {
    kind: 'object',
    stream: `OBJ_${BUCKETS.scratch}`,
    write: (broker) => broker.scratch.put('late', Buffer.from('mine')),
    read: async (broker, id) => String(await broker.scratch.get(id)),
  },
])(
  'a leader that is cut off does not deny the $kind that the others go on to store',
  LONG,
  async ({ stream, write, read }) => {
    const { atLeader, elsewhere, isolateLeader, heal } = await clusterAround(stream);
    await expect(read(atLeader, 'late')).rejects.toMatchObject({ code: 'missing' });

    isolateLeader();
    const answer = read(atLeader, 'late').catch((error) => error.code);
    await write(elsewhere);
    heal();

    expect(await answer).toBeOneOf(['mine', 'unavailable']);
    expect(await read(atLeader, 'late')).toBe('mine');
  },
);

test(
  'an event that is sent to a leader that is cut off is acknowledged only once it is stored',
  LONG,
  async () => {
    const { atLeader, elsewhere, isolateLeader, heal } = await clusterAround(STREAMS.events);
    const subject = 'portent.events.readings.city';
    await atLeader.publish(subject, 'before', 'before');

    isolateLeader();
    const acknowledged = atLeader.publish(subject, 'during', 'during');
    await elsewhere.publish('portent.events.readings.other', 'meanwhile', 'meanwhile');
    heal();

    const { seq } = await acknowledged;
    const last = await elsewhere.last(STREAMS.events, subject);
    expect([last.string(), last.seq]).toEqual(['during', seq]);
  },
);
