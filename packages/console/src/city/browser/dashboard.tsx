import type { VNode } from 'preact';
import { DAY_KINDS } from '../city-data.ts';
import { AlertList } from './alert-list.tsx';
import { AreaMap } from './area-map.tsx';
import type { City, PartProps } from './city.ts';
import { Filters } from './filters.tsx';
import { PlaceRanking, TopicRanking } from './rankings.tsx';
import { SeriesChart } from './series-chart.tsx';
import { Times } from './times.tsx';
import { useSelection } from './use-selection.ts';
import { REFERENCE_WORDS, wordNumber } from './wording.ts';

function Tiles({ city, selection }: PartProps): VNode {
  const figures = city.figuresOf(selection, selection.period);
  const { count, reference, low, high, incidence, daysToClose, open } = figures;
  const period = city.data.periods[selection.period];
  const alerts = city
    .alertsWithin(selection)
    .filter((alert) => alert.period === period && alert.column !== null).length;
  const band = low === null ? '' : `, within ${wordNumber(low)} to ${wordNumber(high)}`;
  const tiles: [number | null, string][] = [
    [count, `${count === 1 ? 'report' : 'reports'} in ${city.periodName(selection.period)}`],
    [reference, REFERENCE_WORDS[city.data.baseline].phrase + band],
    [incidence, 'per 1,000 residents'],
    [daysToClose, 'days to close (median)'],
    [open, 'open at its end'],
    [alerts, `${alerts === 1 ? 'alert' : 'alerts'} in ${period}`],
  ];
  return (
    <div class="figures" role="status">
      {tiles
        .filter(([value]) => value !== null)
        .map(([value, label]) => (
          <div>
            <strong>{wordNumber(value)}</strong>
            {label}
          </div>
        ))}
    </div>
  );
}

function Series(props: PartProps): VNode {
  const { city, selection } = props;
  if (city.isLeftOut(selection))
    return (
      <p class="notice">
        The figures of {city.seriesName(selection)} are left out, to keep this page small. Choose the whole
        city, or a wider category.
      </p>
    );
  return (
    <>
      <Tiles {...props} />
      <section>
        <h2>{city.seriesName(selection)}</h2>
        <SeriesChart {...props} column="count" />
      </section>
    </>
  );
}

export function Dashboard({ city }: { city: City }): VNode {
  const props = useSelection(city);
  const isKnown = !city.isLeftOut(props.selection);
  const { places, topics } = city.data;
  return (
    <>
      <Filters {...props} />
      <Series {...props} />
      <div class="columns">
        {places.some(({ rings }) => rings) && <AreaMap {...props} />}
        {places.length > 1 && <PlaceRanking {...props} />}
        {topics.length > 1 && <TopicRanking {...props} />}
        {isKnown && city.has('open') && (
          <section>
            <h2>Closing</h2>
            <h3>Median days to close, by the period of the report</h3>
            <SeriesChart {...props} column="daysToClose" />
            <h3>Open at the end of each period</h3>
            <SeriesChart {...props} column="open" />
          </section>
        )}
        {isKnown && DAY_KINDS.some((kind) => city.has(kind)) && <Times {...props} />}
      </div>
      <AlertList {...props} />
    </>
  );
}
