import { type MineResult, optionError, parseOptions } from '@portent/domain';
import { basketsOptions } from '@portent/ingest';
import { mineAnalysis, mineOptions, streamOption, writtenItem } from '@portent/miner';
import { analyse, type Analysed } from '../analyse.ts';
import type { Command } from '../command.ts';
import { checkOutputs } from '../output/output-files.ts';
import { writeText } from '../output/write-text.ts';
import { reportOption } from '../session.ts';
import { countViews, mineViews } from '../views/mine.ts';

const own = { stream: streamOption, report: reportOption };

export const command: Command = {
  arguments: [['<files...>', 'baskets, one a line; or a table; or rows of a basket id and an item']],
  options: { ...mineOptions, ...own, ...basketsOptions },
  example: 'portent-demo/simulated-stations.csv --ignore station_id,name --top 10 --by lift',
  async run(baskets, flags, session) {
    const { stream, report } = parseOptions(own, flags);
    const given = stream ? { target: 'itemsets', ...flags } : flags;
    const { count, by } = parseOptions(mineOptions, given);
    const { output, server, format } = session.options;
    if (report && (stream || count))
      throw optionError('report', 'needs the results, so it cannot go with --stream or --count.');
    if (stream && format !== 'table')
      throw optionError('stream', 'has a format of its own, so it cannot go with --format.');
    checkOutputs({ report, output }, baskets);
    if (!server && (stream || count)) session.executor.warmUp('mine.search');
    const run = async (): Promise<Analysed<{ mine: MineResult }>> => {
      const found = await analyse(session, mineAnalysis, { paths: { baskets }, given });
      session.warn(...found.mine.warnings);
      return found;
    };
    if (stream && !server) return session.streaming(run);
    const { mine, sources } = await run();
    if (stream)
      return session.write(
        mine.itemsets.map(({ items, count }) => `${items.map(writtenItem).join(' ')} (${count})\n`),
      );
    if (report)
      await writeText(
        report,
        (await import('@portent/report')).mineReport(mine, session.pageContext(sources.baskets)),
      );
    await session.print(count ? countViews(mine) : mineViews(mine, by));
  },
};
