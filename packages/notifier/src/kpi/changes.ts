// From the counts to the KPIs and the alerts on what has changed.
import { attribute } from './alerts/attribution.ts';
import type { Burst, Rise } from './alerts/bursts-job.ts';
import { closingAlerts } from './alerts/closing-alerts.ts';
import { countAlert } from './alerts/count-alerts.ts';
import { previousAlerts } from './alerts/previous-alerts.ts';
import { judgeSeries } from './baseline/judge-series.ts';
import { timelineOf } from './baseline/timeline.ts';
import { periodName } from './calendar.ts';
import { closingsOf } from './closing/closings.ts';
import { worseningsOf } from './closing/worsening.ts';
import { compare } from './compare.ts';
import type { KpiContext } from './context.ts';
import type { Counted } from './count-job.ts';
import { findHoles, wordHoles } from './data-faults/holes.ts';
import { findRenamings, wordRenaming } from './data-faults/renames.ts';
import type { Kpi, KpiAlert } from './result.ts';
import { SeriesSet } from './series.ts';

const NAMED_RENAMINGS = 5;

export interface Changes {
  kpis: Kpi[];
  /** Latest period first, and within it the counts before the closings, each strongest first. */
  alerts: KpiAlert[];
  warnings: string[];
}

/** `findBursts` goes through the reports once more, for those behind these rises. */
export async function findChanges(
  tally: Counted,
  context: KpiContext,
  findBursts: (rises: Rise[]) => Promise<Burst[]>,
): Promise<Changes> {
  const { options } = context;
  const set = new SeriesSet(tally.cells, context);
  const holes = findHoles(tally, context);
  const timeline = timelineOf(tally, holes, context);
  const isPrevious = options.baseline === 'previous';
  const renamings = isPrevious ? [] : findRenamings(tally, context);
  const judgements = judgeSeries(set, timeline, renamings, context);
  const closings = closingsOf(set.all, tally.cells, context);
  const kpis = compare(set.all, judgements, closings, context);

  const findings = judgements.map((period) => (isPrevious ? [] : attribute(period, set, options)));
  const rises = findings.flatMap((own, index) =>
    own.flatMap((finding) =>
      finding.judged.deviation > 0 ? { finding, period: timeline.first + index } : [],
    ),
  );
  const bursts =
    rises.length > 0
      ? await findBursts(rises.map(({ finding, period }) => ({ ...finding.judged.series.key, period })))
      : [];
  const burstOf = new Map(rises.map(({ finding }, index) => [finding, bursts[index]]));

  const alerts = findings.map((own, index) => {
    const number = timeline.first + index;
    const counts = own.map((finding) => ({
      alert: countAlert(finding, number, burstOf.get(finding), context),
      series: finding.judged.series,
      reports: finding.judged.count - finding.judged.expected,
    }));
    const worsenings = worseningsOf(closings, index, timeline, context);
    return [
      ...(isPrevious
        ? previousAlerts(kpis[index], index, timeline, context)
        : counts.map(({ alert }) => alert)),
      ...closingAlerts(worsenings, counts, set, periodName(options.period, number)),
    ];
  });
  const warnings = [
    ...wordHoles(holes),
    ...renamings.slice(0, NAMED_RENAMINGS).map((renaming) => wordRenaming(renaming, context)),
    ...(renamings.length > NAMED_RENAMINGS
      ? [`${renamings.length - NAMED_RENAMINGS} more renamings are treated alike.`]
      : []),
  ];
  return { kpis: kpis.flat(), alerts: alerts.reverse().flat(), warnings };
}
