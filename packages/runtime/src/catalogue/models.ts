import { randomUUID } from 'node:crypto';
import {
  type Duration,
  fieldError,
  type Format,
  formatInstant,
  isId,
  missingResource,
  PortentError,
  quote,
} from '@portent/domain';
import type { Broker } from '../nats/broker.ts';
import { RareRevisions } from '../nats/rare-revisions.ts';
import { STREAMS } from '../nats/streams.ts';
import { compact, readVersioned } from '../nats/versioned.ts';

export interface VersionRecord {
  number: number;
  createTime: string;
  operation: string;
  /** The model's file is this object, what starts it on live events is OBJECT/warm-up, and what it has learned from them is OBJECT/checkpoint. */
  object: string;
  /** If it was trained on a live feed: the first stored batch of readings that is needed to go on from there. */
  startSequence?: number;
}

export interface ModelRecord {
  format: string;
  versions: VersionRecord[];
  /** The numbers of the versions that were put into use, in order. The last is in use. */
  promoted: number[];
  /** Live events up to this sequence came before the model, and are only history to it. */
  eventSequence: number;
  retraining: { interval: Duration; history: Duration } | null;
  rollBackRequests: string[];
  /** Present while the services have made it by themselves, and nobody has chosen a version or a schedule for it. */
  isAutomatic?: true;
}

export interface NewVersion extends Pick<VersionRecord, 'operation' | 'startSequence'> {
  warmUp: unknown;
  promote: boolean;
  /** Nobody asked for it, so it may join only an automatic model. */
  isAutomatic?: boolean;
}

/** Older versions are deleted, apart from the one in use. */
const KEPT_VERSIONS = 50;
const KEPT_REQUESTS = 20;

export function versionName(id: string, number: number): string {
  return `models/${id}/versions/${number}`;
}

export function parseModelName(name: string, field: string): { id: string; number: number | undefined } {
  const [, id = '', number] = /^models\/([^/]+)(?:\/versions\/(\d{1,9}))?$/.exec(name) ?? [];
  if (!isId(id)) throw fieldError(field, `must be models/ID or models/ID/versions/N; found ${quote(name)}.`);
  return { id, number: number === undefined ? undefined : Number(number) };
}

function promoted(model: ModelRecord, number: number): ModelRecord {
  return model.promoted.at(-1) === number
    ? model
    : { ...model, promoted: [...model.promoted, number].slice(-KEPT_VERSIONS) };
}

function pruned(model: ModelRecord): ModelRecord {
  const versions = model.versions.filter(
    ({ number }, index) => index >= model.versions.length - KEPT_VERSIONS || number === model.promoted.at(-1),
  );
  return {
    ...model,
    versions,
    promoted: model.promoted.filter((number) => versions.some((version) => version.number === number)),
  };
}

export class ModelStore {
  readonly revisions: RareRevisions<ModelRecord>;

  constructor(readonly broker: Broker) {
    this.revisions = new RareRevisions(broker, 'models');
  }

  async get(id: string): Promise<ModelRecord> {
    const model = await this.revisions.findConfirmed(id, (found) => found);
    if (!model) throw missingResource(`models/${id}`);
    return model;
  }

  async idsOf(format: string): Promise<string[]> {
    return [...(await this.revisions.all())]
      .filter(([, model]) => model.format === format)
      .map(([id]) => id)
      .sort();
  }

  /** The version that a name means: a model's name means its version in use. */
  async find(name: string, field: string): Promise<VersionRecord & { name: string }> {
    const { id, number } = parseModelName(name, field);
    const version = await this.revisions.findConfirmed(id, ({ versions, promoted }) =>
      versions.find((each) => each.number === (number ?? promoted.at(-1))),
    );
    if (!version) throw missingResource((await this.revisions.get(id)) ? name : `models/${id}`);
    return { ...version, name: versionName(id, version.number) };
  }

  async load({ object }: VersionRecord): Promise<unknown> {
    return JSON.parse((await this.broker.objects.get(object)).toString()) as unknown;
  }

  async loadWarmUp<WarmUp>({ object }: VersionRecord): Promise<WarmUp | undefined> {
    return readVersioned<{ warmUp?: WarmUp }>(await this.broker.objects.get(`${object}/warm-up`)).warmUp;
  }

  async saveCheckpoint(object: string, checkpoint: object): Promise<void> {
    await this.broker.objects.put(`${object}/checkpoint`, compact(checkpoint));
  }

  async loadCheckpoint(object: string): Promise<unknown> {
    try {
      return readVersioned(await this.broker.objects.get(`${object}/checkpoint`));
    } catch (error) {
      if (error instanceof PortentError && error.code === 'missing') return undefined;
      throw error;
    }
  }

  /**
   * Adds a version and gives its name. An operation that runs twice adds just one. What somebody saves takes the place
   * of an automatic model, and so is a first version like any other.
   */
  async add(id: string, saved: Format, details: NewVersion): Promise<string> {
    const { operation, startSequence, isAutomatic = false } = details;
    const object = `models/${randomUUID()}`;
    await this.broker.objects.put(object, Buffer.from(`${JSON.stringify(saved)}\n`));
    await this.broker.objects.put(`${object}/warm-up`, compact({ warmUp: details.warmUp }));
    const first: ModelRecord = {
      format: saved.format,
      versions: [],
      promoted: [1],
      eventSequence: isAutomatic ? 0 : await this.broker.lastSequence(STREAMS.events),
      retraining: null,
      rollBackRequests: [],
      ...(isAutomatic && { isAutomatic }),
    };
    let before: VersionRecord[] = [];
    const { versions } = await this.revisions.update(id, (known = first) => {
      before = known.versions;
      if (isAutomatic && !known.isAutomatic) return known;
      const model = known.isAutomatic && !isAutomatic ? first : known;
      if (model.format !== saved.format)
        throw new PortentError('state', `models/${id} holds a ${model.format}. Save under another name.`);
      if (model.versions.some((version) => version.operation === operation)) return model;
      const number = (model.versions.at(-1)?.number ?? 0) + 1;
      const version = { number, createTime: formatInstant(Date.now()), operation, object, startSequence };
      const grown = { ...model, versions: [...model.versions, version] };
      return pruned(details.promote ? promoted(grown, number) : grown);
    });
    await this.#deleteObjects(
      [...before, { object }].filter((old) => versions.every((kept) => kept.object !== old.object)),
    );
    const added = versions.find((version) => version.operation === operation);
    if (!added) throw new PortentError('state', `Somebody has taken over models/${id} meanwhile.`);
    return versionName(id, added.number);
  }

  /** Makes a change that somebody asked for. The model is theirs from then on. */
  async change(id: string, change: (model: ModelRecord) => ModelRecord): Promise<ModelRecord> {
    await this.get(id);
    return this.revisions.update(id, (model) => {
      if (!model) throw missingResource(`models/${id}`);
      return change(model.isAutomatic ? { ...model, isAutomatic: undefined } : model);
    });
  }

  promote(id: string, number: number): Promise<ModelRecord> {
    return this.change(id, (model) => {
      if (model.versions.every((version) => version.number !== number))
        throw missingResource(versionName(id, number));
      return promoted(model, number);
    });
  }

  rollBack(id: string, requestId: string): Promise<ModelRecord> {
    return this.change(id, (model) => {
      if (model.rollBackRequests.includes(requestId)) return model;
      if (model.promoted.length < 2)
        throw new PortentError('state', `No earlier version of models/${id} has been in use.`);
      return {
        ...model,
        promoted: model.promoted.slice(0, -1),
        rollBackRequests: [...model.rollBackRequests, requestId].slice(-KEPT_REQUESTS),
      };
    });
  }

  async delete(id: string): Promise<void> {
    const { versions } = await this.get(id);
    await this.revisions.delete(id);
    await this.#deleteObjects(versions);
  }

  async #deleteObjects(versions: { object: string }[]): Promise<void> {
    for (const { object } of versions)
      for (const name of [object, `${object}/warm-up`, `${object}/checkpoint`])
        await this.broker.objects.delete(name);
  }
}
