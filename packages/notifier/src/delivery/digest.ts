import { type Alert, grouped, percent } from '@portent/domain';
import { COLOURS, html, Markup } from '@portent/report';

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

export function digestHtml(alerts: Alert[], role: string): string {
  const entries = alerts.map(({ status, severity, title, because, values }) =>
    status === 'resolved'
      ? html`<p><b>Resolved:</b> ${title}</p>`
      : html`<p><b>${title}</b> (${severity})<br />${because.join('; ')}</p>
          <table>
            ${bars(values)}
          </table>`,
  );
  return html`<div style="font-family: sans-serif">
    <h2>Portent alerts${role && ` for the ${role}`}</h2>
    ${entries}
  </div>`.text;
}
