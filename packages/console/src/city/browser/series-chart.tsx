import type { RefObject, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { type CityAlert, type ColumnName, type Figures, seriesKey } from '../city-data.ts';
import { bandPath, firstInView, linePath, ticksTo } from './chart-paths.ts';
import { changesOf, type PartProps } from './city.ts';
import { REFERENCE_WORDS, wordNumber } from './wording.ts';

type ChartProps = PartProps & { column: ColumnName };

const MARGIN = { left: 46, right: 6, top: 16, bottom: 22 };
const CHARACTER_PIXELS = 7;
/** A narrow chart shows fewer periods, so that each can still be seen and touched. */
const LEAST_PERIOD_PIXELS = 6;
const KEY_STEPS: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity };

function useWidth(box: RefObject<HTMLElement | null>): number {
  const [width, setWidth] = useState(600);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) => setWidth(contentRect.width));
    observer.observe(box.current!);
    return () => observer.disconnect();
  }, []);
  return width;
}

/** By period: the alerts of this column, in the series or a part of it. */
function alertsByPeriod({ city, selection, column }: ChartProps): CityAlert[][] {
  const alerts = city.alertsWithin(selection).filter((alert) => alert.column === column);
  return city.data.periods.map((period) => alerts.filter((alert) => alert.period === period));
}

function wordFigures({ city, column }: ChartProps, figures: Figures, period: number): string {
  const { reference, low, high } = figures;
  const own = `${city.periodName(period)}: ${wordNumber(figures[column])}`;
  if (column !== 'count' || reference === null) return own;
  const band = low === null ? '' : ` (${wordNumber(low)} to ${wordNumber(high)})`;
  return `${own}, against ${wordNumber(reference)} ${REFERENCE_WORDS[city.data.baseline].phrase}${band}`;
}

function Legend({ hasBand }: { hasBand: boolean }): VNode {
  return (
    <div class="legend">
      <span>
        <i class="key value" /> Reports
      </span>
      {hasBand && (
        <span>
          <i class="key reference" /> Expected
        </span>
      )}
      {hasBand && (
        <span>
          <i class="key band" /> No surprise
        </span>
      )}
      <span>
        <i class="key own" /> Alert in this series
      </span>
      <span>
        <i class="key part" /> Alert in a part of it
      </span>
    </div>
  );
}

/** One column of the selected series, with its alerts. A click or the arrow keys choose the period. */
export function SeriesChart(props: ChartProps): VNode {
  const { city, selection, select, column } = props;
  const { periods, partial } = city.data;
  const box = useRef<HTMLDivElement>(null);
  const width = useWidth(box);
  const isCount = column === 'count';
  const height = isCount ? 230 : 170;
  const room = Math.max(LEAST_PERIOD_PIXELS, width - MARGIN.left - MARGIN.right);
  const length = Math.min(periods.length, Math.floor(room / (isCount ? LEAST_PERIOD_PIXELS : 3)));
  const first = firstInView(periods.length, length, selection.period);
  const whole = city.seriesOf(selection);
  const series = whole.slice(first, first + length);
  const alerts = alertsByPeriod(props).slice(first, first + length);
  const values = series.map((figures) => figures[column]);
  const hasBand = isCount && series.some(({ high }) => high !== null);
  const ticks = ticksTo(
    Math.max(...series.flatMap((each) => [each[column] ?? 0, hasBand ? (each.high ?? 0) : 0])),
    4,
  );
  const step = room / length;
  const floor = height - MARGIN.bottom;
  const x = (at: number): number => MARGIN.left + (at + 0.5) * step;
  const y = (value: number): number => floor - (value / ticks.at(-1)) * (floor - MARGIN.top);
  const isPartial = (at: number): boolean => partial.includes(periods[first + at]);
  const labelPixels = periods[0].length * CHARACTER_PIXELS;
  const labelEvery = Math.ceil((labelPixels + 24) / step);
  const hasLabel = (at: number): boolean => at % labelEvery === 0 && x(at) + labelPixels / 2 <= width;
  const onKeyDown = (event: KeyboardEvent): void => {
    if (!(event.key in KEY_STEPS)) return;
    event.preventDefault();
    select({ period: Math.min(periods.length - 1, Math.max(0, selection.period + KEY_STEPS[event.key])) });
  };
  const mark = (own: CityAlert[], at: number): VNode | false => {
    const isOwn = own.flatMap(changesOf).some((change) => seriesKey(change) === seriesKey(selection));
    if (isOwn) return <circle class="own" cx={x(at)} cy={y(values[at] ?? 0)} r={5} />;
    return own.length > 0 && <path class="part" d={`M${x(at) - 3.5},3h7l-3.5,8z`} />;
  };
  return (
    <div ref={box} class="chart">
      <svg
        viewBox={`0 0 ${width} ${height}`}
        tabindex={0}
        role="slider"
        aria-label={`Chart of ${city.seriesName(selection)}`}
        aria-valuemin={0}
        aria-valuemax={periods.length - 1}
        aria-valuenow={selection.period}
        aria-valuetext={wordFigures(props, whole[selection.period], selection.period)}
        onKeyDown={onKeyDown}
      >
        {ticks.map((tick) => (
          <>
            <path class="grid" d={`M${MARGIN.left},${y(tick)}h${room}`} />
            <text x={MARGIN.left - 6} y={y(tick) + 4} text-anchor="end">
              {wordNumber(tick)}
            </text>
          </>
        ))}
        {series.map(
          (_, at) =>
            hasLabel(at) && (
              <text x={x(at)} y={height - 5} text-anchor="middle">
                {periods[first + at]}
              </text>
            ),
        )}
        {hasBand && <path class="band" d={bandPath(series, { x, y })} />}
        {hasBand && (
          <path
            class="reference"
            d={linePath(
              series.map(({ reference }) => reference),
              { x, y },
            )}
          />
        )}
        <path class="chosen" d={`M${x(selection.period - first)},${MARGIN.top}V${floor}`} />
        <path
          class="value"
          d={linePath(
            values.map((value, at) => (isPartial(at) ? null : value)),
            { x, y },
          )}
        />
        {values.map(
          (value, at) =>
            value !== null &&
            (isPartial(at) || step > 20) && (
              <circle class={isPartial(at) ? 'partial' : 'dot'} cx={x(at)} cy={y(value)} r={3} />
            ),
        )}
        {alerts.map(mark)}
        {series.map((figures, at) => (
          <rect
            class="target"
            x={x(at - 0.5)}
            width={step}
            height={floor}
            onClick={() => select({ period: first + at })}
          >
            <title>
              {[wordFigures(props, figures, first + at), ...alerts[at].map(({ title }) => title)].join('\n')}
            </title>
          </rect>
        ))}
      </svg>
      {isCount && <Legend hasBand={hasBand} />}
    </div>
  );
}
