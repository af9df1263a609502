import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Place } from '../city-data.ts';
import type { PartProps } from './city.ts';
import { type RankedRow, RankedTable } from './ranked-table.tsx';
import { LEVEL_NAMES } from './wording.ts';

export function PlaceRanking({ city, selection, select }: PartProps): VNode {
  const { places } = city.data;
  const { topic, period } = selection;
  const levels = [...new Set(places.slice(1).map(({ level }) => level))];
  const [level, setLevel] = useState(levels.includes('area') ? 'area' : levels[0]);
  useEffect(() => {
    if (selection.place > 0) setLevel(places[selection.place].level);
  }, [selection.place]);
  const rows = places.flatMap(({ name, level: own }, place): RankedRow | [] => {
    const isSelected = place === selection.place;
    const toggle = (): void => select({ place: isSelected ? 0 : place });
    return own === level ? { name, series: { place, topic }, isSelected, toggle } : [];
  });
  return (
    <section>
      <div class="heading">
        <h2>
          {LEVEL_NAMES[level]} ({rows.length})
        </h2>
        {levels.length > 1 && (
          <select
            aria-label="Rank"
            value={level}
            onChange={(event) => setLevel(event.currentTarget.value as Place['level'])}
          >
            {levels.map((each) => (
              <option value={each}>{LEVEL_NAMES[each]}</option>
            ))}
          </select>
        )}
      </div>
      <p class="muted">
        {city.topicName(topic)} in {city.periodName(period)}.
      </p>
      <RankedTable {...{ city, period, rows }} subject={level === 'district' ? 'District' : 'Area'} />
    </section>
  );
}

/** Ranks the parts of the selected topic or, if it has none, that topic and those beside it. */
export function TopicRanking({ city, selection, select }: PartProps): VNode {
  const { topics } = city.data;
  const { place, period } = selection;
  const whole = city.partsOf(selection.topic).length > 0 ? selection.topic : topics[selection.topic].parent;
  const rows = city.partsOf(whole).map((topic): RankedRow => {
    const isSelected = topic === selection.topic;
    const toggle = (): void => select({ topic: isSelected ? whole : topic });
    return { name: topics[topic].name, series: { place, topic }, isSelected, toggle };
  });
  return (
    <section>
      <div class="heading">
        <h2>
          {whole === 0 ? 'Categories' : 'Sub-categories'} ({rows.length})
        </h2>
        {whole > 0 && (
          <button type="button" onClick={() => select({ topic: 0 })}>
            All categories
          </button>
        )}
      </div>
      <p class="muted">
        {city.seriesName({ place, topic: whole })} in {city.periodName(period)}.
      </p>
      <RankedTable {...{ city, period, rows }} subject={whole === 0 ? 'Category' : 'Sub-category'} />
    </section>
  );
}
