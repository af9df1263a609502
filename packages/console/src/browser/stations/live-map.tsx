import type { MapData } from '@portent/report';
import { MapView } from '@portent/report/map-view';
import type { VNode } from 'preact';
import { useContext, useEffect, useRef } from 'preact/hooks';
import { Settings } from '../settings-context.ts';

interface LiveMapProps {
  data: MapData;
  /** The station with a ring around it. */
  highlighted: string | undefined;
  /** The reader's own choice, which the map pans to. */
  selected: string | undefined;
  select: (station: string) => void;
}

/** The reports' map. Preact leaves the inside of its box alone. */
export function LiveMap({ data, highlighted, selected, select }: LiveMapProps): VNode {
  const { tiles } = useContext(Settings);
  const box = useRef<HTMLDivElement>(null);
  const view = useRef<MapView | undefined>(undefined);
  useEffect(() => {
    const map = new MapView(box.current!, tiles, select);
    view.current = map;
    const observer = new ResizeObserver(() => map.resize());
    observer.observe(box.current!.querySelector('.map-canvas')!);
    return () => {
      observer.disconnect();
      map.remove();
    };
  }, []);
  useEffect(() => view.current!.show(data), [data]);
  useEffect(() => view.current!.highlight(highlighted), [highlighted]);
  useEffect(() => {
    if (selected !== undefined) view.current!.reveal(selected);
  }, [selected]);
  return <div ref={box} data-map />;
}
