import { checkId, counted, optional, realNumber, text } from '@portent/domain';
import {
  findSources,
  readingFolders,
  readingsOptions,
  readReadings,
  settlingAcrossFiles,
} from '@portent/ingest';
import { defineCommand } from '../command.ts';
import { readingBatches } from '../remote/replay-readings.ts';

const ownOptions = {
  speed: optional(
    realNumber('a number above 0', (value) => value > 0),
    'how many times faster than it happened (default: as fast as it goes)',
  ),
  from: optional(
    text(
      'TIME',
      'a time such as 2025-06-03T04:00:00Z',
      (time) => /^\d{4}-.*T.*(Z|[+-]\d\d:\d\d)$/.test(time) && Date.parse(time) > 0,
    ),
    'leave out what came before',
  ),
};

export const command = defineCommand({
  arguments: [
    ['<feed>', "the feed's id"],
    ['<files...>', 'tables of readings, or folders of GBFS snapshots'],
  ],
  options: { ...ownOptions, ...readingsOptions },
  example: 'city portent-demo/simulated-readings.csv --from 2025-06-03T04:00:00Z',
  async run([feed, ...paths], options, session) {
    const { speed = Infinity, from } = options;
    const { readings, report } = await readingFolders(await findSources(paths), 'readings', (files) =>
      settlingAcrossFiles(options, (settled) => readReadings(files, settled)),
    );
    session.account(report);
    const batches = readingBatches(readings, {
      feed: checkId(feed, 'feed'),
      speed,
      fromMs: from ? Date.parse(from) : -Infinity,
    });
    let accepted = 0;
    const rejections = new Map<string, number>();
    for await (const answer of (await session.client()).api('IngestService').PublishEvents(batches)) {
      accepted += answer.accepted;
      for (const { reason } of answer.rejections) rejections.set(reason, (rejections.get(reason) ?? 0) + 1);
      session.showProgress({ stage: `stored ${accepted}`, done: 0, total: 1 });
    }
    session.account({
      ...report,
      notes: [],
      skipped: [...rejections].map(([reason, count]) => ({ reason, count, example: 'the server' })),
    });
    await session.print({
      json: () => ({ feed, accepted }),
      table: () => [`Stored ${counted(accepted, 'event')} in the feed ${feed}.`],
      csv: () => [
        ['feed', 'accepted'],
        [feed, accepted],
      ],
    });
  },
});
