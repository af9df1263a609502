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
import { ruleTable } from '../train/page.ts';
import type { EvaluateResult, RocCurve } from './result.ts';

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
  return page(
    'How well the rules predict',
    `${counted(rows, 'row')}, ${folds > 1 ? `in ${folds} stratified folds` : 'held out'}.`,
    context,
    html`
      ${figures([percent(accuracy, 1), `accuracy (${interval.map((end) => percent(end, 1)).join(' to ')})`], [macroF1.toFixed(3), 'macro F1'], [auroc?.toFixed(3) ?? '-', 'AUROC'], [grouped(ruleCount), 'rules'])}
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
      ${section('Rules', `The first ${rules.length}${folds > 1 ? " of the first fold's model" : ''}.`, ruleTable(rules))}
    `,
  );
}
