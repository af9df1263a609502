import { collectDefaultMetrics, Counter, Histogram, Registry } from 'prom-client';
import type { CounterName } from '../service/service.ts';

const COUNTERS: Record<CounterName, string> = {
  events: 'Live events received',
  polls: 'Polls of outside feeds',
  forecasts: 'Live station forecasts',
  notices: 'Notices of alerts',
  deliveries: 'Attempts to deliver by e-mail or webhook',
  operations: 'Operations ended',
  shards: 'Shards run',
};

export class Metrics {
  readonly registry = new Registry();
  readonly calls = new Histogram({
    name: 'portent_call_seconds',
    help: 'Duration of gRPC calls',
    labelNames: ['method', 'code'],
    buckets: [0.005, 0.025, 0.1, 0.5, 2, 10, 60],
    registers: [this.registry],
  });
  readonly #counters = new Map(
    Object.entries(COUNTERS).map(([name, help]) => [
      name,
      new Counter({
        name: `portent_${name}_total`,
        help,
        labelNames: ['outcome'],
        registers: [this.registry],
      }),
    ]),
  );

  constructor() {
    collectDefaultMetrics({ register: this.registry });
  }

  count(counter: CounterName, outcome: string, amount: number = 1): void {
    this.#counters.get(counter)?.inc({ outcome }, amount);
  }
}
