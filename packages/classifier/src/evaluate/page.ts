import * as Plot from '@observablehq/plot';
import { type ClassScore, counted, grouped, percent } from '@portent/domain';
import {
  chart,
  COLOURS,
  type Column,
  figures,
  html,
  legend,
  Markup,
  page,
  type PageContext,
  section,
  sideBySide,
  swatch,
  table,
} from '@portent/report';
import { wordMethod } from '../tables/wording/legend.ts';
import { MEASURES_HINT, ruleTable } from '../train/page.ts';
import type { EvaluateResult, RocCurve } from './result.ts';
import { chosenSize, wordChosen } from './sizes.ts';

const PALETTE = Object.values(COLOURS);

function rocChart(curves: RocCurve[]): Markup {
  const lines = curves.map(({ falsePositiveRates, truePositiveRates }, index) =>
    Plot.line(
      falsePositiveRates.map((x, at) => [x, truePositiveRates[at]]),
      { stroke: PALETTE[index], strokeWidth: 2 },
    ),
  );
  return html`${legend(...curves.map(({ label, auroc }, index) => swatch(PALETTE[index], `${label} ${auroc.toFixed(3)}`)))}
  ${chart('ROC curves', {
    height: 420,
    marginBottom: 40,
    grid: true,
    x: { label: 'False positive rate', domain: [0, 1] },
    y: { label: 'True positive rate', domain: [0, 1] },
    marks: [
      Plot.line(
        [
          [0, 0],
          [1, 1],
        ],
        { stroke: COLOURS.grey, strokeDasharray: '4 4' },
      ),
      ...lines,
    ],
  })}`;
}

function sizeChart(result: EvaluateResult): Markup {
  const { sizes, ruleCount } = result;
  const position = { x: 'rules', y: 'accuracy' };
  const largest = Math.max(ruleCount, ...sizes.map(({ rules }) => rules));
  const ticks = [0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000].filter(
    (tick) => tick <= largest,
  );
  return html`${legend(swatch(COLOURS.blue, 'accuracy in validation'), swatch(COLOURS.vermilion, wordChosen(result), '│'))}
  ${chart('Accuracy by number of rules', {
    height: 280,
    marginBottom: 40,
    marginLeft: 50,
    grid: true,
    x: { label: 'Rules', type: 'symlog', ticks, tickFormat: grouped, inset: 10 },
    y: {
      label: 'Accuracy',
      tickFormat: (share: number) => `${Number((100 * share).toFixed(1))}%`,
      nice: true,
    },
    marks: [
      Plot.ruleX([ruleCount], { stroke: COLOURS.vermilion, strokeWidth: 2 }),
      Plot.line(sizes, { ...position, stroke: COLOURS.blue, strokeWidth: 2 }),
      Plot.dot(sizes, { ...position, fill: COLOURS.blue }),
    ],
  })}`;
}

function sizeSection(result: EvaluateResult): Markup {
  const chosen = result.sizes[chosenSize(result)];
  return sideBySide(
    section(
      'Size against accuracy',
      'Measured on training rows that were held out, to choose the size. The accuracy above is from the test rows, so it may differ.',
      sizeChart(result),
    ),
    section(
      'Each size',
      'The star is at the size nearest to the chosen one. For a shorter model, give --max-rules.',
      html`<div style="max-height: 22rem; overflow: auto">
        ${table(result.sizes, [
          {
            heading: 'Rules',
            isNumber: true,
            cell: (size) => `${size === chosen ? '* ' : ''}${grouped(size.rules)}`,
          },
          { heading: 'Accuracy', isNumber: true, cell: ({ accuracy }) => percent(accuracy, 1) },
        ])}
      </div>`,
    ),
  );
}

function matrix({ classes, confusion }: EvaluateResult): Markup {
  const shaded = (actual: number, predicted: number): Markup => {
    const share = confusion[actual][predicted] / Math.max(1, classes[actual].support);
    return html`<div style="padding: 0 0.3rem; background: rgb(86 180 233 / ${share.toFixed(2)})">
      ${grouped(confusion[actual][predicted])}
    </div>`;
  };
  return table(
    [...classes.keys()],
    [
      { heading: 'Actual', cell: (actual) => classes[actual].label },
      ...classes.map(({ label }, predicted) => ({
        heading: label,
        isNumber: true,
        cell: (actual: number) => shaded(actual, predicted),
      })),
    ],
  );
}

export function evaluateReport(result: EvaluateResult, context: PageContext): string {
  const { accuracy, interval, macroF1, auroc, ruleCount, rows, folds, classes, roc, rules } = result;
  const supportOf = ({ label }: RocCurve): number =>
    classes.find((each) => each.label === label)?.support ?? 0;
  const curves = roc.toSorted((a, b) => supportOf(b) - supportOf(a)).slice(0, PALETTE.length);
  const scores: Column<ClassScore>[] = [
    { heading: 'Class', cell: ({ label }) => label },
    ...(['precision', 'recall', 'f1'] as const).map((name) => ({
      heading: name[0].toUpperCase() + name.slice(1),
      isNumber: true,
      cell: (score: ClassScore) => score[name].toFixed(3),
    })),
    { heading: 'Rows', isNumber: true, cell: ({ support }) => grouped(support) },
  ];
  const whose = `${counted(rules.length, 'rule')} of the ${folds > 1 ? "first fold's " : ''}model, from the top.`;
  return page(
    'How well the rules predict',
    `${counted(rows, 'row')}, ${folds > 1 ? `in ${folds} stratified folds` : 'held out'}.`,
    context,
    html`
      ${figures([percent(accuracy, 1), `accuracy (${interval.map((end) => percent(end, 1)).join(' to ')})`], [macroF1.toFixed(3), 'macro F1'], [auroc?.toFixed(3) ?? '-', 'AUROC'], [grouped(ruleCount), 'rules'])}
      ${result.sizes.length > 1 && sizeSection(result)}
      ${sideBySide(
        section(
          'ROC curves',
          `${curves.length < roc.length ? 'The largest classes, each' : 'Each class'} against the rest, with its area.`,
          rocChart(curves),
        ),
        section(
          'Confusion matrix',
          'A column for each predicted class, shaded by its share of the row.',
          matrix(result),
          html`<br />`,
          table(classes, scores),
        ),
      )}
      ${section('Rules', `${whose} ${wordMethod(result.method, classes.length)} ${MEASURES_HINT}`, ruleTable(rules))}
    `,
  );
}
