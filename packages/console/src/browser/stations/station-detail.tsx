import { aboutToTurn, concernOf, type StationForecast, type TimeZone, turnOf } from '@portent/domain';
import { wordAhead, wordAlternative, wordNow } from '@portent/report/stations';
import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { clockOf } from '../clock.ts';
import { type FeedOutlook, feedPath, type StationHistory } from '../data/api.ts';
import { useResource } from '../data/use-resource.ts';
import { Tag } from '../parts.tsx';
import type { Advise } from './advice.ts';
import { StationChart } from './station-chart.tsx';
import { toneOf } from './turning.tsx';

interface StationDetailProps {
  feed: string;
  station: string;
  outlook: FeedOutlook;
  zone: TimeZone;
  advise: Advise;
  /** Given only if the reader chose the station. */
  close: (() => void) | undefined;
}

function Verdict({
  forecast,
  zone,
  advise,
}: {
  forecast: StationForecast;
  zone: TimeZone;
  advise: Advise;
}): VNode {
  const turn = turnOf(forecast);
  const tone = toneOf(forecast, aboutToTurn([forecast]).length > 0);
  if (tone === 'normal') return <Tag tone={tone}>Fine</Tag>;
  const ahead = turn
    ? `Will be ${turn.state} at about ${clockOf(turn.atMs, zone)}`
    : `May be ${concernOf(forecast)} soon`;
  return (
    <Tag tone={tone}>
      {forecast.now === 'normal' ? ahead : `Is ${forecast.now}`} · {advise(forecast)}
    </Tag>
  );
}

function Reasons({ forecast }: { forecast: StationForecast }): VNode {
  const main = forecast.outlook.find(({ validAt }) => validAt === forecast.validAt);
  const isFine = forecast.now === 'normal' && aboutToTurn([forecast]).length === 0;
  const alternative = !isFine && wordAlternative(forecast);
  return (
    <>
      <p>
        {wordNow(forecast)} {main && wordAhead(main)}
      </p>
      <ul aria-label="Reasons">
        {forecast.because.map((reason, index) => (
          <li key={index}>{reason}</li>
        ))}
      </ul>
      {alternative && <p>For riders: {alternative}.</p>}
    </>
  );
}

/** One station's last day and outlook, and the reasons. On a phone it slides over the page, once chosen. */
export function StationDetail({ feed, station, outlook, zone, advise, close }: StationDetailProps): VNode {
  const forecast = outlook.forecasts.find((each) => each.station === station);
  const history = useResource<StationHistory>(feedPath(feed, 'stations', station), { version: outlook.at });
  useEffect(() => {
    const onKeyDown = ({ key }: KeyboardEvent): void => {
      if (key === 'Escape') close?.();
    };
    addEventListener('keydown', onKeyDown);
    return () => removeEventListener('keydown', onKeyDown);
  }, [close]);
  return (
    <section class={close ? 'card detail chosen' : 'card detail'} aria-label="Station">
      <header>
        <h2>{forecast?.name ?? history.value?.name ?? station}</h2>
        {forecast && <Verdict {...{ forecast, zone, advise }} />}
        {close ? (
          <button type="button" onClick={close}>
            Close
          </button>
        ) : (
          <small class="muted">Choose a station to keep it here.</small>
        )}
      </header>
      <StationChart
        readings={history.value?.readings ?? []}
        forecast={forecast}
        atMs={Date.parse(outlook.at)}
        zone={zone}
      />
      <div class="reasons" tabIndex={0} role="group" aria-label="Why">
        {forecast ? (
          <Reasons forecast={forecast} />
        ) : (
          <p>This station has no forecast: it is silent, out of service or not in the feed.</p>
        )}
        {history.error && <p>Its history could not be loaded. {history.error.message}</p>}
      </div>
    </section>
  );
}
