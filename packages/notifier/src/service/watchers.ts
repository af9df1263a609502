// The routines that turn forecasts and the passing of time into signals.
import {
  checkId,
  type Finding,
  formatDuration,
  formatInstant,
  idIn,
  isId,
  type LiveOutlook,
  PortentError,
  type Verdict,
} from '@portent/domain';
import {
  digest,
  eventSubject,
  pause,
  readOrSkip,
  readVersioned,
  STREAMS,
  workOn,
} from '@portent/runtime/service';
import type { Signal } from '../alerts/board.ts';
import { forecastSignals } from '../alerts/forecast-signals.ts';
import { Boards } from './boards.ts';
import type { NotifierContext } from './options.ts';
import { silencesIn } from './subscriptions.ts';

export const FINDINGS_CONSUMER = 'notifier';
const SWEEP_MS = 1000;

function readVerdict(bytes: Uint8Array): { source: string; position: number[]; signals: Signal[] } {
  const { feed, key, sequence, time, finding } = readVersioned<Verdict>(bytes);
  const source = `${checkId(key, 'key')}-${checkId(feed, 'feed')}`;
  if (!Number.isFinite(sequence + Date.parse(time)) || (finding && finding.feed !== feed))
    throw new PortentError('input', 'A verdict is incomplete.');
  return {
    source,
    position: [sequence],
    signals: [finding ? { key, time, finding, id: digest(source, sequence) } : { key, time, finding: null }],
  };
}

export function alertOnFindings(context: NotifierContext): Promise<void> {
  const thresholds = context.options;
  const boards = new Boards(context);
  return workOn(context, {
    stream: STREAMS.findings,
    consumer: FINDINGS_CONSUMER,
    async work(message) {
      const read = readOrSkip(context, message, () => {
        if (message.subject.startsWith('portent.findings.')) return readVerdict(message.data);
        const outlook = readVersioned<LiveOutlook>(message.data);
        const position = [Date.parse(outlook.at), outlook.part];
        if (!position.every(Number.isFinite)) throw new PortentError('input', 'A forecast has no tick.');
        const source = `forecasts-${checkId(outlook.feed, 'feed')}`;
        return {
          source,
          position,
          signals: forecastSignals(outlook, thresholds, (key) => digest(source, key, outlook.at)),
        };
      });
      if (read) await boards.signal(read.source, read.position, () => read);
    },
  });
}

async function checkFeed(context: NotifierContext, boards: Boards, feed: string): Promise<void> {
  const { noDataAfter } = context.options;
  const last = await context.broker.last(STREAMS.events, eventSubject('readings', feed));
  if (!last) return;
  const lastMs = last.time.getTime();
  const isQuiet = Date.now() - lastMs >= noDataAfter.ms;
  const finding: Finding = {
    kind: 'no-data',
    severity: 'critical',
    feed,
    district: null,
    place: null,
    topic: null,
    title: `Feed ${feed}: no data for ${formatDuration(noDataAfter.ms)}`,
    because: [`its last readings came at ${formatInstant(lastMs)}`],
    values: {},
  };
  const signal: Signal = isQuiet
    ? {
        key: 'quiet',
        time: formatInstant(lastMs + noDataAfter.ms),
        finding,
        id: digest('quiet', feed, lastMs),
      }
    : { key: 'quiet', time: formatInstant(lastMs), finding: null };
  await boards.signal(`quiet-${feed}`, [lastMs, Number(isQuiet)], () => ({ signals: [signal] }));
}

export async function watchTheClock(context: NotifierContext): Promise<void> {
  const { broker, signal } = context;
  const boards = new Boards(context);
  while (await pause(SWEEP_MS, signal)) {
    const feeds = (await broker.subjects(STREAMS.events, eventSubject('readings', '*'))).map(
      (subject) => subject.split('.')[3],
    );
    for (const feed of feeds.filter(isId)) await checkFeed(context, boards, feed);
    for (const { name, endTime } of await silencesIn(broker).all()) {
      if (Date.parse(endTime) <= Date.now()) await silencesIn(broker).delete(idIn(name, 'silences'));
    }
    await boards.sweep();
  }
}
