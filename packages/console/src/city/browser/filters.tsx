import type { ComponentChildren, VNode } from 'preact';
import type { PartProps } from './city.ts';
import { LEVEL_NAMES } from './wording.ts';

interface MenuProps {
  label: string;
  value: number;
  choose: (value: number) => void;
  children: ComponentChildren;
}

function Menu({ label, value, choose, children }: MenuProps): VNode {
  return (
    <label>
      <span>{label}</span>
      <select
        aria-label={label}
        value={value}
        onChange={(event) => choose(Number(event.currentTarget.value))}
      >
        {children}
      </select>
    </label>
  );
}

/** The menus that filter the whole page. They stay in view. */
export function Filters({ city, selection, select }: PartProps): VNode {
  const { places, topics, periods } = city.data;
  const levels = [...new Set(places.slice(1).map(({ level }) => level))];
  const category = topics[selection.topic].parent > 0 ? topics[selection.topic].parent : selection.topic;
  const subcategories = category > 0 ? city.partsOf(category) : [];
  const topicOption = (topic: number): VNode => <option value={topic}>{topics[topic].name}</option>;
  return (
    <div class="filters" role="search">
      {levels.length > 0 && (
        <Menu label="Area" value={selection.place} choose={(place) => select({ place })}>
          <option value={0}>{places[0].name}</option>
          {levels.map((level) => (
            <optgroup label={LEVEL_NAMES[level]}>
              {places.map(
                (place, index) => place.level === level && <option value={index}>{place.name}</option>,
              )}
            </optgroup>
          ))}
        </Menu>
      )}
      <Menu label="Category" value={category} choose={(topic) => select({ topic })}>
        {[0, ...city.partsOf(0)].map(topicOption)}
      </Menu>
      {subcategories.length > 0 && (
        <Menu label="Sub-category" value={selection.topic} choose={(topic) => select({ topic })}>
          <option value={category}>All</option>
          {subcategories.map(topicOption)}
        </Menu>
      )}
      <Menu label="Period" value={selection.period} choose={(period) => select({ period })}>
        {periods.map((_, period) => <option value={period}>{city.periodName(period)}</option>).reverse()}
      </Menu>
      <button type="button" onClick={() => select({ place: 0, topic: 0 })}>
        Show all
      </button>
    </div>
  );
}
