import { type Analysis, type InputKinds, optionError } from '@portent/domain';
import { findSources, type Source } from '@portent/ingest';
import { analyseHere, checkOptions } from './analyse-here.ts';
import { writeText } from './output/write-text.ts';
import type { Session } from './session.ts';

export interface Order<Kinds extends InputKinds> {
  /** For each input, its files. With --server it may instead be one name, such as datasets/oslo. */
  paths: { [Name in keyof Kinds]?: string[] | string };
  /** The flags that were typed. */
  given: object;
  /** How to read the files, if not by those. */
  reading?: object;
  /** A file for the model. With --server it may instead be models/ID. */
  save?: string;
  /** More fields of the gRPC request. */
  request?: object;
}

/** What an analysis found, and a name for each input that it read. */
export type Analysed<Outcome> = Outcome & { sources: Record<string, string> };

/** Runs an analysis here or on the services, with the same result. */
export async function analyse<Kinds extends InputKinds, Outcome extends object>(
  session: Session,
  analysis: Analysis<Kinds, Outcome>,
  order: Order<Kinds>,
): Promise<Analysed<Outcome>> {
  const { paths, given, reading, save } = order;
  checkOptions(analysis, given, paths);
  if (session.options.server)
    return (await import('./remote/analyse-there.ts')).analyseThere(session, analysis, order);
  if ('promote' in given) throw optionError('promote', 'is only for a model that is kept on a --server.');

  const files: Record<string, Source[]> = {};
  const sources: Record<string, string> = {};
  session.showProgress({ stage: 'reading', done: 0, total: 1 });
  for (const name of Object.keys(analysis.inputs))
    if (paths[name] !== undefined) files[name] = await findSources([paths[name]].flat());
  const outcome = await analyseHere(
    analysis,
    {
      sources: files,
      given,
      reading,
      onRead(name, report) {
        session.account(report);
        sources[name] = report.source;
      },
    },
    session.executor,
  );
  if (save && outcome.model) await writeText(save, `${JSON.stringify(outcome.model)}\n`);
  return { ...outcome, sources };
}
