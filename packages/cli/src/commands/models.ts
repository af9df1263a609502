import { duration, formatDuration, optional } from '@portent/domain';
import { defineCommand } from '../command.ts';
import { act, allPages, listViews, nameIn, required } from '../remote/listing.ts';
import { exportedModel } from '../saved-model.ts';

const ownOptions = {
  every: optional(duration, 'retrain: time between trainings'),
  history: optional(duration, 'retrain: how much of the feed to train on (default: 28d)'),
};

export const command = defineCommand({
  arguments: [
    ['[action]', 'list, promote, rollback, retrain, stop-retraining, export or delete'],
    ['[name]', 'ID, or ID/versions/N to promote or export one'],
  ],
  options: ownOptions,
  example: 'list',
  async run(args, options, session) {
    const { every, history } = options;
    const models = (await session.client()).api('ModelService');
    if (args[0] === 'export' && args[1])
      return session.write([await exportedModel(nameIn('models', args[1]), session)]);
    await act(args, 'models', {
      promote: (name) => models.PromoteModel({ name }),
      rollback: (name) => models.RollBackModel({ name }),
      retrain: (name) =>
        models.ScheduleRetraining({ name, retraining: { interval: required(every, 'every'), history } }),
      'stop-retraining': (name) => models.ScheduleRetraining({ name }),
      export: (name) => exportedModel(name, session),
      delete: (name) => models.DeleteModel({ name }),
    });
    await session.print(
      listViews('models', await allPages('models', models.ListModels), [
        { heading: 'Name', cell: ({ name }) => name },
        { heading: 'Format', cell: ({ format }) => format },
        { heading: 'Using', isNumber: true, cell: ({ promoted }) => promoted.split('/')[3] },
        {
          heading: 'Versions',
          cell: ({ versions }) => versions.map(({ name }) => name.split('/')[3]).join(' '),
        },
        {
          heading: 'Retrained',
          cell: ({ retraining, automatic }) => {
            if (automatic) return 'automatically';
            return retraining?.interval ? `every ${formatDuration(retraining.interval.ms)}` : '';
          },
        },
      ]),
    );
  },
});
