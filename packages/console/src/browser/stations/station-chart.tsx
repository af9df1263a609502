import { type StationForecast, type TimeZone, turnOf } from '@portent/domain';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { clockOf } from '../clock.ts';
import type { StationHistory } from '../data/api.ts';
import { chartGeometry, hourTicks, type Point } from './chart-geometry.ts';

/** In pixels. */
const MARGIN = { left: 28, right: 18, top: 16, bottom: 20 };
const TICK_SPACING = 70;

interface StationChartProps {
  readings: StationHistory['readings'];
  forecast: StationForecast | undefined;
  atMs: number;
  zone: TimeZone;
}

/** Bikes over the last day, and the outlook with its 80% band. It is drawn at its real size, so that its text is too. */
export function StationChart({ readings, forecast, atMs, zone }: StationChartProps): VNode {
  const box = useRef<HTMLDivElement>(null);
  const [{ width, height }, setSize] = useState({ width: 400, height: 140 });
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) => contentRect.width > 0 && setSize(contentRect));
    observer.observe(box.current!);
    return () => observer.disconnect();
  }, []);

  const { fromMs, toMs, top, past, expected, band } = chartGeometry(readings, forecast, atMs);
  const right = width - MARGIN.right;
  const bottom = height - MARGIN.bottom;
  const x = (timeMs: number): number =>
    MARGIN.left + ((timeMs - fromMs) / (toMs - fromMs)) * (right - MARGIN.left);
  const y = (bikes: number): number => bottom - (bikes / top) * (bottom - MARGIN.top);
  const path = (points: Point[]): string =>
    points.map(([timeMs, bikes]) => `${x(timeMs).toFixed(1)},${y(bikes).toFixed(1)}`).join(' ');
  const turn = forecast && turnOf(forecast);
  return (
    <figure class="chart">
      <div ref={box}>
        <svg
          viewBox={`0 0 ${width} ${height}`}
          role="img"
          aria-label="Bikes over the last day, and the outlook with its 80% band"
        >
          <rect
            class="future"
            x={x(atMs)}
            y={MARGIN.top}
            width={right - x(atMs)}
            height={bottom - MARGIN.top}
          />
          {[...new Set([0, Math.round(top / 2), top])].map((bikes) => (
            <g key={bikes}>
              <path class="grid" d={`M${MARGIN.left},${y(bikes)}H${right}`} />
              <text x={MARGIN.left - 6} y={y(bikes) + 4} text-anchor="end">
                {bikes}
              </text>
            </g>
          ))}
          {hourTicks(fromMs, toMs, width / TICK_SPACING, zone).map((timeMs) => (
            <text key={timeMs} x={x(timeMs)} y={height - 4} text-anchor="middle">
              {clockOf(timeMs, zone)}
            </text>
          ))}
          <polygon class="band" points={path(band)} />
          <path class="past" d={past.map((run) => `M${path(run)}`).join('')} />
          <polyline class="expected" points={path(expected)} />
          <path class="now" d={`M${x(atMs)},${MARGIN.top}V${bottom}`} />
          <text x={x(atMs)} y={MARGIN.top - 5} text-anchor="middle">
            now
          </text>
          {turn && <path class={`turn tone-${turn.state}`} d={`M${x(turn.atMs)},${MARGIN.top}V${bottom}`} />}
        </svg>
      </div>
      <figcaption class="legend">
        <span class="key-past">bikes</span>
        <span class="key-expected">expected</span>
        <span class="key-band">80% band</span>
        {turn && <span class={`key-turn tone-${turn.state}`}>first {turn.state}</span>}
      </figcaption>
    </figure>
  );
}
