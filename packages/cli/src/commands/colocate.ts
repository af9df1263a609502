import { type Analysis, type ColocateResult, parseOptions } from '@portent/domain';
import { eventsOptions } from '@portent/ingest';
import { colocateAnalysis } from '@portent/miner';
import { analyse } from '../analyse.ts';
import type { Command } from '../command.ts';
import { checkOutputs, writeText } from '../output/write-text.ts';
import { formatWithGeoJson, reportOption, type Views } from '../session.ts';
import { colocateViews } from '../views/colocation.ts';

const own = { format: formatWithGeoJson, report: reportOption };

export function eventsCommand<Outcome extends object, Result extends ColocateResult>(
  analysis: Analysis<{ events: 'events' }, Outcome>,
  resultOf: (outcome: Outcome) => Result,
  viewsOf: (result: Result) => Views,
  example: string,
): Command {
  return {
    arguments: [['<files...>', 'tables of events, GeoJSON points, or a Geolife folder']],
    options: { ...analysis.options, ...own, ...eventsOptions },
    example,
    async run(events, given, session) {
      const { report } = parseOptions(own, given);
      checkOutputs({ report, output: session.options.output }, events);
      const found = await analyse(session, analysis, { paths: { events }, given });
      const result = resultOf(found);
      session.warn(...result.warnings);
      if (report)
        await writeText(
          report,
          (await import('@portent/report')).colocationReport(
            result,
            session.pageContext(found.sources.events),
          ),
        );
      await session.print(viewsOf(result));
    },
  };
}

export const command = eventsCommand(
  colocateAnalysis,
  ({ colocate }) => colocate,
  colocateViews,
  'portent-demo/simulated-events.csv --distance 300m --within 15m --permutations 99',
);
