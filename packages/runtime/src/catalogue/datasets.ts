import { randomUUID } from 'node:crypto';
import {
  type Columns,
  DAY_MS,
  type DatasetKind,
  type Datasets,
  fieldError,
  idIn,
  type InputReport,
  type StorePart,
  type Read,
} from '@portent/domain';
import type { Broker } from '../nats/broker.ts';
import type { Records } from '../nats/records.ts';
import { compact, readVersioned } from '../nats/versioned.ts';

export interface DatasetRecord {
  name: string;
  kind: DatasetKind;
  requestId: string;
  createTime: string;
  expireTime: string | null;
  report: InputReport;
  /** Its objects are FOLDER/manifest, and the parts FOLDER/0, FOLDER/1 and so on. */
  folder: string;
  parts: number;
}

export const DATASET_PREFIX = 'datasets/';

export async function loadPart(broker: Broker, key: string): Promise<Columns> {
  const { fromArrow } = await import('./arrow.ts');
  return fromArrow(await broker.objects.get(key));
}

export class DatasetStore {
  readonly records: Records<DatasetRecord>;

  constructor(readonly broker: Broker) {
    this.records = broker.records('datasets');
  }

  /** The record that a request's `field` names, which must be of this kind if one is given. */
  async find(name: string, field: string, kind?: DatasetKind): Promise<DatasetRecord> {
    const record = await this.records.require(idIn(name, 'datasets', field), name);
    if (kind && record.kind !== kind)
      throw fieldError(field, `must name a dataset of ${kind}; ${name} is one of ${record.kind}.`);
    return record;
  }

  async load({ folder }: DatasetRecord): Promise<Datasets[DatasetKind]> {
    return readVersioned<{ data: Datasets[DatasetKind] }>(await this.broker.objects.get(`${folder}/manifest`))
      .data;
  }

  /** Stores the parts as `read` makes them, and the record last. If the name is taken by then, that dataset stays. */
  async create(
    head: Omit<DatasetRecord, 'report' | 'folder' | 'parts'>,
    read: (keep: StorePart) => Promise<Read<unknown>>,
  ): Promise<DatasetRecord> {
    const { toArrow } = await import('./arrow.ts');
    const stored = { folder: DATASET_PREFIX + randomUUID(), parts: 0 };
    let described: Read<unknown>;
    try {
      described = await read(async (part) => {
        const key = `${stored.folder}/${stored.parts++}`;
        await this.broker.objects.put(key, toArrow(part));
        return { isParcel: true, key };
      });
      await this.broker.objects.put(`${stored.folder}/manifest`, compact({ data: described.data }));
    } catch (error) {
      await this.#deleteObjects(stored);
      throw error;
    }
    const { value, isNew } = await this.records.create(idIn(head.name, 'datasets'), {
      ...head,
      report: described.report,
      ...stored,
    });
    if (!isNew) await this.#deleteObjects(stored);
    return value;
  }

  async delete(record: DatasetRecord): Promise<void> {
    await this.records.delete(idIn(record.name, 'datasets'));
    await this.#deleteObjects(record);
  }

  /** Deletes expired datasets, and parts that a crash left without a record. */
  async sweep(nowMs: number, longestJobMs: number): Promise<void> {
    const records = await this.records.all();
    for (const record of records) if (Date.parse(record.expireTime ?? '') < nowMs) await this.delete(record);
    const folders = new Set(records.map(({ folder }) => folder));
    for (const { name, mtime } of await this.broker.objects.list()) {
      const isOrphan = name.startsWith(DATASET_PREFIX) && !folders.has(name.slice(0, name.lastIndexOf('/')));
      if (isOrphan && Date.parse(mtime) < nowMs - longestJobMs - DAY_MS)
        await this.broker.objects.delete(name);
    }
  }

  async #deleteObjects({ folder, parts }: Pick<DatasetRecord, 'folder' | 'parts'>): Promise<void> {
    for (const name of ['manifest', ...Array(parts).keys()])
      await this.broker.objects.delete(`${folder}/${name}`);
  }
}
