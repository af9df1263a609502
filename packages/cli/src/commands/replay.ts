import { checkId, counted, optional, realNumber, text, withDefaults } from '@portent/domain';
import {
  findSources,
  readingFolders,
  readingsOptions,
  readReadings,
  readStations,
  selectionOptions,
  settlingAcrossFiles,
} from '@portent/ingest';
import { defineCommand } from '../command.ts';
import { type Batch, descriptionBatches, readingBatches, zoneOfReplay } from '../remote/replay-readings.ts';

const ownOptions = {
  stations: optional(text('FILE'), "the stations' names and coordinates"),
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
  async run([feed, ...paths], options, session, explicit) {
    const { speed = Infinity, from } = options;
    checkId(feed, 'feed');
    // Rows are selected from the readings, not from the list of stations.
    const unselected = { ...options, ...withDefaults(selectionOptions, {}) };
    const listed =
      options.stations && (await readStations(await findSources([options.stations]), unselected));
    const { readings, report, origin, systemName, ...read } = await readingFolders(
      await findSources(paths),
      'readings',
      (files) => settlingAcrossFiles(options, (settled) => readReadings(files, settled)),
    );
    if (listed) session.account(listed.report);
    session.account(report);
    const stations = [...read.stations, ...(listed ? listed.stations : [])];
    const timezone = explicit.timezone ?? zoneOfReplay(origin, stations);
    async function* batches(): AsyncGenerator<Batch> {
      yield* descriptionBatches({ feed, timezone, title: systemName }, stations, readings.stationIds);
      yield* readingBatches(readings, { feed, speed, fromMs: from ? Date.parse(from) : -Infinity });
    }
    let accepted = 0;
    const rejections = new Map<string, number>();
    for await (const answer of (await session.client()).api('IngestService').PublishEvents(batches())) {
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
