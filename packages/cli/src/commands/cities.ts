import { explicitOf, optional, text } from '@portent/domain';
import { kpiOptions } from '@portent/notifier';
import { defineCommand } from '../command.ts';
import { act, allPages, listViews } from '../remote/listing.ts';

const dataset = text('datasets/ID');

const datasets = {
  areas: optional(dataset, 'set: polygons of the areas'),
  districts: optional(dataset, 'set: polygons of the districts'),
  greenAreas: optional(dataset, 'set: polygons of the green areas'),
  population: optional(dataset, 'set: residents'),
  holidays: optional(dataset, 'set: holidays'),
  history: optional(dataset, "set: reports from before the feed's first"),
};

export const command = defineCommand({
  arguments: [
    ['[action]', 'list, set or delete'],
    ['[feed]', 'the feed whose live reports get KPIs and alerts'],
  ],
  options: { ...datasets, ...kpiOptions },
  example: 'set city --period month',
  async run(args, _, session, explicit) {
    const notifier = (await session.client()).api('NotifierService');
    await act(args, 'cities', {
      set: (name) =>
        notifier.SetCity({
          city: { name, ...explicitOf(datasets, explicit), options: explicitOf(kpiOptions, explicit) },
        }),
      delete: (name) => notifier.DeleteCity({ name }),
    });
    await session.print(
      listViews('cities', await allPages('cities', notifier.ListCities), [
        { heading: 'Name', cell: ({ name }) => name },
        { heading: 'Period', cell: ({ options }) => options?.period ?? 'year' },
        { heading: 'Areas', cell: ({ areas }) => areas },
      ]),
    );
  },
});
