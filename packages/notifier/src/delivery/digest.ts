import { type Alert, grouped, percent } from '@portent/domain';
import { COLOURS, html, Markup } from '@portent/report';
import { wordEstimate } from '../kpi/wording.ts';
import { plainBars, scopeChartHtml, scopeChartText } from './cell-charts.ts';
import { type DigestEntry, headline } from './digest-entries.ts';
import type { ScopeChart } from './scope-charts.ts';

/** A figure beside the one that it was judged against. */
function pair(label: string, reference: number, now: number, unit: string = ''): Markup {
  const most = Math.max(reference, now) || 1;
  const value = Number.isInteger(now) ? grouped(now) : wordEstimate(now);
  return plainBars(
    [label, reference / most, wordEstimate(reference) + unit, COLOURS.grey],
    ['Now', now / most, value + unit, now < reference ? COLOURS.blue : COLOURS.vermilion],
  );
}

function bars(values: Partial<Alert['values']>): Markup | undefined {
  const { count, expected, previousCount, open, previousOpen, medianDaysToClose, usualDaysToClose } = values;
  const { probability, confidence, lift } = values;
  if (count !== undefined && expected !== undefined) return pair('Expected', expected, count);
  if (count !== undefined && previousCount !== undefined) return pair('Before', previousCount, count);
  if (open !== undefined && previousOpen !== undefined) return pair('Before', previousOpen, open, ' open');
  if (medianDaysToClose !== undefined && usualDaysToClose !== undefined)
    return pair('Usually', usualDaysToClose, medianDaysToClose, ' days');
  if (confidence && lift)
    return plainBars(
      ['City', confidence / lift, percent(confidence / lift), COLOURS.grey],
      ['Here', confidence, percent(confidence), COLOURS.vermilion],
    );
  if (probability === undefined) return undefined;
  return plainBars(['Chance', probability, percent(probability), COLOURS.vermilion]);
}

function entryHtml(entry: DigestEntry): Markup {
  const { status, severity, title, because, values, endReason } = entry;
  if (status === 'resolved')
    return html`<p><b>Resolved:</b> ${title}${endReason ? ` (${endReason})` : ''}</p>`;
  return html`<p style="margin:16px 0 2px">
      <b>${entry.isUpdate ? headline(entry) : title}</b> (${severity})<br />${because.join('; ')}
    </p>
    ${bars(values)}`;
}

export function digestHtml(entries: DigestEntry[], role: string, charts: ScopeChart[]): string {
  const body = html`<div
    style="font-family: sans-serif; max-width: 640px; background: #ffffff; color: #1c2128"
  >
    <h2>Portent alerts${role && ` for the ${role}`}</h2>
    ${entries.map(entryHtml)} ${charts.map(scopeChartHtml)}
  </div>`;
  // Indentation would be a third of the mail.
  return body.text.replace(/\n\s+/g, '\n');
}

export function digestText(entries: DigestEntry[], charts: ScopeChart[]): string {
  const alerts = entries.map((entry) => [headline(entry), ...entry.because].join('\n  '));
  return [...alerts, ...charts.map(scopeChartText)].join('\n\n');
}
