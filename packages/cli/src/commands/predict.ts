import { describeModel, parseClassifier, predictAnalysis } from '@portent/classifier';
import { columnsOptions } from '@portent/ingest';
import { analyse } from '../analyse.ts';
import type { Command } from '../command.ts';
import { checkOutputs } from '../output/output-files.ts';
import { readSavedModel } from '../saved-model.ts';
import { predictViews, trainViews } from '../views/classifier.ts';

export const command: Command = {
  arguments: [
    ['<model>', 'a model that `train` saved'],
    ['[files...]', "the rows to predict; without any, the model's rules are printed"],
  ],
  options: columnsOptions,
  example: 'districts.json portent-demo/simulated-stations.csv',
  async run([model, ...table], given, session) {
    checkOutputs({ output: session.options.output }, [model, ...table]);
    if (table.length > 0)
      return session.print(
        predictViews((await analyse(session, predictAnalysis, { paths: { model, table }, given })).predict),
      );
    const { saved, source } = await readSavedModel(model, session);
    await session.print(trainViews(describeModel(parseClassifier(saved, source))));
  },
};
