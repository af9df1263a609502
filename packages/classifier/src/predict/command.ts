import { analysisCommand } from '@portent/report/text';
import { describeModel, parseClassifier } from '../tables/model.ts';
import { trainViews } from '../train/view.ts';
import { predictAnalysis } from './analysis.ts';
import { predictViews } from './view.ts';

export const command = analysisCommand({
  analysis: predictAnalysis,
  inputs: {
    model: 'a model that `train` saved',
    table: "the rows to predict; without any, the model's rules are printed",
  },
  example: 'districts.json portent-demo/simulated-stations.csv',
  filesAreOptional: true,
  views: ({ predict }) => predictViews(predict),
  async run(run) {
    if (run.paths.length > 0) return run.show(await run.analyse());
    const { saved, source } = await run.readModel();
    const described = describeModel(parseClassifier(saved, source));
    run.warn(described.warnings);
    return run.print(trainViews(described));
  },
});
