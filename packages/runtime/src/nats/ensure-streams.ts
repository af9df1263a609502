import { isDeepStrictEqual } from 'node:util';
import { setTimeout as sleep } from 'node:timers/promises';
import { DiscardPolicy, type JetStreamManager, type StreamConfig, type StreamInfo } from '@nats-io/jetstream';
import { PortentError, toFailure } from '@portent/domain';
import type { Settings } from '../host/settings.ts';
import { accountStorage } from '../storage/account.ts';
import { streamShares } from '../storage/stream-shares.ts';
import type { Broker } from './broker.ts';
import { apiCode, INSUFFICIENT_RESOURCES, withRetry } from './retry.ts';

export interface WantedStream {
  /** The settings that Portent keeps in line. It leaves all others as they are. */
  config: Partial<StreamConfig> & { name: string };
  /** Creates the key-value or object store that the stream holds, if it is that of a store. */
  createStore?: (maxBytes: number | undefined) => Promise<unknown>;
}

const NO_SUITABLE_PEERS = 10005;
const TOO_MANY_STREAMS = 10027;
const STORAGE_EXCEEDED = 10047;
const NAME_IN_USE = 10058;
const STREAM_NOT_FOUND = 10059;
const NOT_CLUSTERED = 10074;
const NO_LIMITS_FOR_TIER = 10120;
/** While a cluster starts, some of its servers may be missing for a moment. */
const MISSING_SERVERS_MS = 8000;
/** A server that has joined takes no stream until the leader has its statistics, which it sends every 30 seconds. */
const SILENT_SERVERS_MS = 40_000;
const PLACEMENT_PAUSE_MS = 500;

/** The error in the operator's words, if it is one that trying again will not mend. */
function explained(cause: unknown, name: string, { replicas }: Settings): unknown {
  const { message } = toFailure(cause);
  const error = (text: string): PortentError => new PortentError('state', text, { cause });
  switch (apiCode(cause)) {
    case NOT_CLUSTERED:
      return error(`--replicas is ${replicas}, but NATS is a single server. Lower it, or name a cluster.`);
    case NO_SUITABLE_PEERS:
    case INSUFFICIENT_RESOURCES:
      return error(
        `--replicas is ${replicas}, but NATS has fewer servers that are up and have room (${message}). Lower it, or add servers.`,
      );
    case NO_LIMITS_FOR_TIER:
      return error(`--replicas is ${replicas}, which the NATS account does not allow (${message}).`);
    case STORAGE_EXCEEDED:
      return error(
        `NATS cannot reserve the max_bytes of ${name} (${message}). Lower --max-storage-mb, or raise the limit of the account or server.`,
      );
    case TOO_MANY_STREAMS:
      return error(`The NATS account allows no more streams, and ${name} is missing. Raise its max_streams.`);
    default:
      return cause;
  }
}

function find(jsm: JetStreamManager, name: string): Promise<StreamInfo | undefined> {
  return jsm.streams.info(name).catch((error: unknown) => {
    if (apiCode(error) !== STREAM_NOT_FOUND) throw error;
    return undefined;
  });
}

async function ensureStream(
  jsm: JetStreamManager,
  { config, createStore }: WantedStream,
  shareBytes: number | undefined,
): Promise<void> {
  const existing = await find(jsm, config.name);
  const wanted = { ...config };
  if (shareBytes !== undefined) {
    // Either a limit below what is stored, or the default policy, would drop acknowledged messages.
    wanted.max_bytes = Math.max(shareBytes, existing?.state.bytes ?? 0);
    wanted.discard = DiscardPolicy.New;
  }
  if (!existing) {
    await (createStore?.(shareBytes) ?? jsm.streams.add(wanted)).catch((cause: unknown) => {
      throw apiCode(cause) === NAME_IN_USE ? new Error('another process made the stream', { cause }) : cause;
    });
    return;
  }
  // Models and subscriptions cannot be made again, so a process that lacks --replicas takes no copy of them away.
  if (createStore) wanted.num_replicas = Math.max(config.num_replicas!, existing.config.num_replicas);
  // An update rewrites the stream's description on disk, which is not safe on a full one.
  if (!isDeepStrictEqual({ ...existing.config, ...wanted }, existing.config))
    await jsm.streams.update(config.name, wanted);
}

/** The streams whose share shrinks come first, since they free what the others will reserve. */
async function inOrderOfGrowth(
  jsm: JetStreamManager,
  streams: WantedStream[],
  shares: Map<string, number>,
): Promise<WantedStream[]> {
  const growth = new Map<WantedStream, number>();
  for (const stream of streams) {
    const { name } = stream.config;
    const existing = await withRetry(() => find(jsm, name));
    growth.set(stream, shares.get(name)! - Math.max(0, existing?.config.max_bytes ?? 0));
  }
  return streams.toSorted((a, b) => growth.get(a)! - growth.get(b)!);
}

/** Creates the streams that are missing, and updates those that differ. Any number of processes may at once. */
export async function ensureStreams(
  { connection, jsm }: Broker,
  streams: WantedStream[],
  settings: Settings,
): Promise<void> {
  const account = await withRetry(() => accountStorage(jsm, settings.replicas));
  const names = streams.map(({ config }) => config.name);
  const shares = account.requiresMaxBytes ? streamShares(names, account, settings) : undefined;
  for (const stream of shares ? await inOrderOfGrowth(jsm, streams, shares) : streams) {
    const { name } = stream.config;
    const startMs = Date.now();
    const isPlaced = async (): Promise<boolean> => {
      try {
        await ensureStream(jsm, stream, shares?.get(name));
        return true;
      } catch (cause) {
        const lacksServers = [NO_SUITABLE_PEERS, INSUFFICIENT_RESOURCES].includes(apiCode(cause) ?? 0);
        const haveJoined = (connection.info?.connect_urls?.length ?? 0) >= settings.replicas;
        const patienceMs = haveJoined ? SILENT_SERVERS_MS : MISSING_SERVERS_MS;
        if (lacksServers && Date.now() - startMs < patienceMs) return false;
        throw explained(cause, name, settings);
      }
    };
    while (!(await withRetry(isPlaced))) await sleep(PLACEMENT_PAUSE_MS);
  }
}
