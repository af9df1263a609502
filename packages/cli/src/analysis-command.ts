import { type Analysis, type InputKinds, type OptionSchema, parseOptions } from '@portent/domain';
import type * as Reports from '@portent/report';
import { analyse } from './analyse.ts';
import type { Command } from './command.ts';
import { checkOutputs } from './output/output-files.ts';
import { writeText } from './output/write-text.ts';
import { asFile, saveOptions } from './saved-model.ts';
import { reportOption, type Views } from './session.ts';

interface Presentation<Outcome, Result> {
  /** What the files hold. */
  files: string;
  /** Those of reading, and any others beside the analysis's own. */
  options: OptionSchema;
  example: string;
  result(outcome: Outcome): Result;
  views(result: Result): Views;
  report(reports: typeof Reports): (result: Result, context: Reports.PageContext) => string;
}

/** The command for an analysis of one dataset, perhaps by a saved model, that gives a result and a report. */
export function analysisCommand<Kinds extends InputKinds, Outcome extends object, Result extends object>(
  analysis: Analysis<Kinds, Outcome>,
  shown: Presentation<Outcome, Result>,
): Command {
  const takesModel = 'model' in analysis.inputs;
  const input = Object.keys(analysis.inputs).at(-1);
  return {
    arguments: [
      ...(takesModel ? [['<model>', 'a saved model'] as [string, string]] : []),
      ['<files...>', shown.files],
    ],
    options: { ...analysis.options, report: reportOption, ...shown.options },
    example: shown.example,
    async run(args, given, session) {
      const { save, report } = parseOptions({ ...saveOptions, report: reportOption }, given);
      checkOutputs({ save: asFile(save, session), report, output: session.options.output }, args);
      const paths = {
        [input]: args.slice(Number(takesModel)),
        ...(takesModel && { model: args[0] }),
      } as Record<keyof Kinds, string[]>;
      const found = await analyse(session, analysis, {
        paths,
        given,
        reading: parseOptions(shown.options, given),
        save,
      });
      const result = shown.result(found);
      session.warn(...((result as { warnings?: string[] }).warnings ?? []));
      if (report)
        await writeText(
          report,
          shown.report(await import('@portent/report'))(result, session.pageContext(found.sources[input])),
        );
      await session.print(shown.views(result));
    },
  };
}
