import { evaluateAnalysis, evaluateOptions } from '@portent/classifier';
import { parseOptions } from '@portent/domain';
import { columnsOptions } from '@portent/ingest';
import { analyse } from '../analyse.ts';
import type { Command } from '../command.ts';
import { checkOutputs, writeText } from '../output/write-text.ts';
import { reportOption } from '../session.ts';
import { evaluateViews } from '../views/classifier.ts';

const own = { report: reportOption };

export const command: Command = {
  arguments: [['<files...>', 'a labelled table, as CSV or ARFF']],
  options: { ...evaluateOptions, ...own, ...columnsOptions },
  example: 'portent-demo/simulated-stations.csv --label district --ignore station_id,name --method dac',
  async run(table, given, session) {
    const { report } = parseOptions(own, given);
    checkOutputs({ report, output: session.options.output }, table);
    const { evaluate, sources } = await analyse(session, evaluateAnalysis, {
      paths: { table },
      given,
      reading: parseOptions(columnsOptions, given),
    });
    session.warn(...evaluate.warnings);
    if (report)
      await writeText(
        report,
        (await import('@portent/report')).evaluateReport(evaluate, session.pageContext(sources.table)),
      );
    await session.print(evaluateViews(evaluate));
  },
};
