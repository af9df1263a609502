import { COLOURS, html, legend, type Markup, swatch } from '@portent/report';
import type { HourService, StationAvailability } from './result.ts';
import { wordHours, wordShare, wordStation } from './wording.ts';

export const EMPTY_COLOUR = COLOURS.vermilion;
export const FULL_COLOUR = COLOURS.blue;

const LEGEND_SHARES = [0.25, 0.5, 1];
const NAME_STYLE = 'padding: 0 0.4rem 0 0; white-space: nowrap; overflow: hidden; text-overflow: ellipsis';

/** The colour at an opacity, as #rrggbbaa. */
function faded(colour: string, share: number): string {
  const alpha = Math.round(255 * share);
  return colour + alpha.toString(16).padStart(2, '0');
}

function cell(hour: number, service: HourService | undefined): Markup {
  if (!service) return html`<td style="padding: 0" title="${wordHours(hour)}: unknown">·</td>`;
  const empty = service.emptyShare ?? 0;
  const full = service.fullShare ?? 0;
  const colour = empty >= full ? faded(EMPTY_COLOUR, empty) : faded(FULL_COLOUR, full);
  const title = `${wordHours(hour)}: empty ${wordShare(empty)}, full ${wordShare(full)}`;
  return html`<td style="padding: 0; background: ${colour}" title="${title}"></td>`;
}

function row(station: StationAvailability, hours: number[]): Markup {
  const byHour = new Map(station.byHour.map((service) => [service.hour, service]));
  return html`<tr>
    <td style="${NAME_STYLE}" title="${wordStation(station)}">${wordStation(station)}</td>
    ${hours.map((hour) => cell(hour, byHour.get(hour)))}
  </tr>`;
}

/** A row for each station and a column for each hour. It is a table, so that names stay legible on a narrow screen. */
export function heatMap(stations: StationAvailability[], hours: number[]): Markup {
  const scale = (colour: string, state: string): Markup[] =>
    LEGEND_SHARES.map((share) => swatch(faded(colour, share), `${state} ${100 * share}%`, '■'));
  // Each heading spans three hours, since 24 of them do not fit on a phone.
  const headings = hours.flatMap((hour, at) =>
    at % 3 === 0
      ? html`<th scope="col" colspan="${Math.min(3, hours.length - at)}" style="padding: 0">
          ${String(hour).padStart(2, '0')}
        </th>`
      : [],
  );
  return html`${legend(...scale(EMPTY_COLOUR, 'empty'), ...scale(FULL_COLOUR, 'full'))}
    <table style="table-layout: fixed; font-size: 0.8rem">
      <thead>
        <tr>
          <th scope="col" style="width: 30%; padding: 0">Station</th>
          ${headings}
        </tr>
      </thead>
      <tbody>
        ${stations.map((station) => row(station, hours))}
      </tbody>
    </table>`;
}
