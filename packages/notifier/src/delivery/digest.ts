import { type Alert, grouped, percent } from '@portent/domain';
import { COLOURS, html, Markup } from '@portent/report';
import { type DigestEntry, headline } from './digest-entries.ts';

const BAR_PIXELS = 280;

function bar(label: string, share: number, value: string, colour: string): Markup {
  return html`<tr>
    <td>${label}</td>
    <td>
      <div
        style="width: ${Math.max(1, Math.round(BAR_PIXELS * share))}px; height: 14px; background: ${colour}"
      ></div>
    </td>
    <td>${value}</td>
  </tr>`;
}

/** Bars made of table cells, since mail programs show neither SVG nor scripts. */
function bars({ count, previousCount, probability, confidence, lift }: Partial<Alert['values']>): Markup[] {
  if (count !== undefined && previousCount !== undefined) {
    const most = Math.max(count, previousCount);
    return [
      bar('Before', previousCount / most, grouped(previousCount), COLOURS.grey),
      bar('Now', count / most, grouped(count), COLOURS.vermilion),
    ];
  }
  if (confidence && lift)
    return [
      bar('City', confidence / lift, percent(confidence / lift), COLOURS.grey),
      bar('Here', confidence, percent(confidence), COLOURS.vermilion),
    ];
  return probability === undefined
    ? []
    : [bar('Chance', probability, percent(probability), COLOURS.vermilion)];
}

function entryHtml(entry: DigestEntry): Markup {
  const { status, severity, title, because, values, endReason } = entry;
  if (status === 'resolved')
    return html`<p><b>Resolved:</b> ${title}${endReason ? ` (${endReason})` : ''}</p>`;
  return html`<p>
      <b>${entry.isUpdate ? headline(entry) : title}</b> (${severity})<br />${because.join('; ')}
    </p>
    <table>
      ${bars(values)}
    </table>`;
}

export function digestHtml(entries: DigestEntry[], role: string): string {
  return html`<div style="font-family: sans-serif">
    <h2>Portent alerts${role && ` for the ${role}`}</h2>
    ${entries.map(entryHtml)}
  </div>`.text;
}
