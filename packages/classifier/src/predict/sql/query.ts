// A model as one query, which gives each row of a table the label that `predict` gives it.
import { counted, grouped, optionError, PortentError, quote } from '@portent/domain';
import type { Classifier } from '../../tables/model.ts';
import { cleanCell } from './cells.ts';
import { decide, type Step } from './decisions.ts';
import { freeNames, identifier, indented } from './syntax.ts';

/** SQLite allows a result 2,000 columns, of which the row's number and its id take two. */
const MAX_COLUMNS = 1998;

function tableName(table: string): string {
  const parts = table.split('.');
  if (parts.includes(''))
    throw optionError('table', `must be a name or SCHEMA.TABLE; found ${quote(table)}.`);
  return parts.map(identifier).join('.');
}

function select(keyword: string, columns: Step['columns'], from: string): string {
  const lines = columns.map(([name, expression]) =>
    name === expression ? name : `${expression} AS ${name}`,
  );
  return `${keyword}\n${indented(lines.join(',\n'))}\nFROM ${from}`;
}

function checkWidths(steps: Step[]): void {
  const widest = Math.max(...steps.map(({ columns }) => columns.length));
  if (widest > MAX_COLUMNS)
    throw new PortentError(
      'limit',
      `As a query this model needs ${grouped(widest)} columns, over the limit of ${grouped(MAX_COLUMNS)}. Train it on fewer columns, or with fewer --models.`,
    );
}

export function modelQuery(model: Classifier, { table, id }: { table: string; id?: string }): string {
  const { features, rules, options } = model;
  const nameOf = freeNames([...features.map(({ name }) => name), ...table.split('.'), id ?? '']);
  // SQLite takes an unknown name for text, unless it is qualified.
  const inTable = (name: string): string => `t.${identifier(name)}`;
  const conditions = rules.flatMap((rule) => rule.conditions);
  const cells: Step = {
    name: nameOf('cells'),
    columns: features.map((feature, index) => [
      identifier(feature.name),
      cleanCell(
        feature,
        inTable(feature.name),
        conditions.filter((condition) => condition.feature === index),
      ),
    ]),
  };
  const decision = decide(model, nameOf);
  const steps = [cells, ...decision.steps];
  checkWidths(steps);

  const rowNumber = nameOf('row_number');
  const rowId = nameOf('row_id');
  const keys: Step['columns'] = [[rowNumber, 'ROW_NUMBER() OVER ()']];
  if (id) keys.push([rowId, inTable(id)]);
  const carried: Step['columns'] = keys.map(([name]) => [name, name]);
  // The row's number keeps equal rows apart. DISTINCT only stops a planner from computing a score anew at each use.
  const expressions = steps.map(({ name, columns }, index) => {
    const query =
      index === 0
        ? select('SELECT', [...keys, ...columns], `${tableName(table)} t`)
        : select('SELECT DISTINCT', [...carried, ...columns], steps[index - 1].name);
    return `${name} AS (\n${indented(query)}\n)`;
  });
  const results: Step['columns'] = [[freeNames([id ?? ''])('label'), decision.label]];
  if (id) results.unshift([identifier(id), rowId]);
  return [
    `-- A Portent model of ${counted(rules.length, `${options.method} rule`)}. It gives a label for each row.`,
    `WITH ${expressions.join(',\n')}`,
    select('SELECT', results, steps.at(-1).name),
    `ORDER BY ${rowNumber};\n`,
  ].join('\n');
}
