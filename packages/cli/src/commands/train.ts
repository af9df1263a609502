import { trainAnalysis, trainOptions } from '@portent/classifier';
import { parseOptions } from '@portent/domain';
import { columnsOptions } from '@portent/ingest';
import { analyse } from '../analyse.ts';
import type { Command } from '../command.ts';
import { checkOutputs, writeText } from '../output/write-text.ts';
import { asFile, saveOptions } from '../saved-model.ts';
import { reportOption } from '../session.ts';
import { trainViews } from '../views/classifier.ts';

const own = { ...saveOptions, report: reportOption };

export const command: Command = {
  arguments: [['<files...>', 'a labelled table, as CSV or ARFF']],
  options: { ...trainOptions, ...own, ...columnsOptions },
  example:
    'portent-demo/simulated-stations.csv --label district --ignore station_id,name --save districts.json',
  async run(table, given, session) {
    const { save, report } = parseOptions(own, given);
    checkOutputs({ save: asFile(save, session), report, output: session.options.output }, table);
    const { train, sources } = await analyse(session, trainAnalysis, {
      paths: { table },
      given,
      reading: parseOptions(columnsOptions, given),
      save,
    });
    session.warn(...train.warnings);
    if (report)
      await writeText(
        report,
        (await import('@portent/report')).trainReport(train, session.pageContext(sources.table)),
      );
    await session.print(trainViews(train));
  },
};
