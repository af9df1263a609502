import { randomUUID } from 'node:crypto';
import {
  DAY_MS,
  formatInstant,
  type MineRules,
  openDataRef,
  RULE_MINER,
  type RuleQuery,
} from '@portent/domain';
import { DatasetStore } from '../catalogue/datasets.ts';
import type { Context, WorkRef } from '../service/service.ts';
import { Operations } from './operations.ts';

const mineWork: WorkRef<{ baskets: string; options: RuleQuery }> = {
  service: RULE_MINER.service,
  name: RULE_MINER.analysis,
};

/** Hands the baskets to the miner service as a dataset, and waits for its rules. */
export function remoteMiner({ broker, signal }: Context): MineRules {
  return async (baskets, options) => {
    const datasets = new DatasetStore(broker);
    const operations = new Operations(broker);
    const head = {
      name: `datasets/rules-${randomUUID()}`,
      kind: 'baskets' as const,
      requestId: '',
      createTime: formatInstant(Date.now()),
      expireTime: formatInstant(Date.now() + DAY_MS),
    };
    const record = await datasets.create(head, async (storePart) => ({
      data: {
        ...baskets,
        parts: await Promise.all(baskets.parts.map((part) => storePart(openDataRef(part)))),
      },
      report: { source: 'reports', rows: baskets.rows, skipped: [], notes: [] },
    }));
    const { mine } = await operations
      .result(await operations.start(mineWork, { baskets: record.name, options }), signal)
      .finally(() => datasets.delete(record));
    return mine?.rules ?? [];
  };
}
