import { counted, type VanPlan, type VanRoute } from '@portent/domain';
import {
  clockOf,
  colourOfVan,
  ESTIMATE,
  nameOfStation,
  wordOutcome,
  wordSaving,
  wordTrips,
} from '@portent/report/stations';
import type { VNode } from 'preact';
import { useContext } from 'preact/hooks';
import type { Resource } from '../data/use-resource.ts';
import { Empty, Pending } from '../parts.tsx';
import { Settings } from '../settings-context.ts';

/** Flags of `portent rebalance`. `usual` is what the server takes without the flag. */
const CHOICES = [
  { flag: 'vans', label: 'Vans', usual: '1', values: ['1', '2', '3', '4', '5', '6', '8', '10', '15', '20'] },
  {
    flag: 'van-capacity',
    label: 'Bikes a van',
    usual: '20',
    values: ['6', '10', '15', '20', '25', '30', '40'],
  },
  { flag: 'route-time', label: 'Route time', usual: '2h', values: ['30m', '1h', '2h', '3h', '4h'] },
];

interface VansProps {
  plan: Resource<VanPlan>;
  /** Empty for the usual plan. */
  query: string;
  setQuery: (query: string) => void;
  selected: string | undefined;
  select: (station: string) => void;
}

function Fleet({ query, setQuery }: Pick<VansProps, 'query' | 'setQuery'>): VNode {
  const flags = new URLSearchParams(query);
  const set = (flag: string, value: string, usual: string): void => {
    if (value === usual) flags.delete(flag);
    else flags.set(flag, value);
    setQuery(flags.size > 0 ? `?${flags}` : '');
  };
  return (
    <div class="fleet">
      {CHOICES.map(({ flag, label, usual, values }) => (
        <label key={flag}>
          {label}
          <select
            value={flags.get(flag) ?? usual}
            onChange={({ currentTarget }) => set(flag, currentTarget.value, usual)}
          >
            {values.map((value) => (
              <option key={value}>{value}</option>
            ))}
          </select>
        </label>
      ))}
    </div>
  );
}

function Route({
  route,
  plan,
  selected,
  select,
}: { route: VanRoute; plan: VanPlan } & Pick<VansProps, 'selected' | 'select'>): VNode {
  const clock = clockOf(plan);
  return (
    <section style={{ '--tone': colourOfVan(route.van) }}>
      <h3 class="van">
        Van {route.van}{' '}
        <small class="muted">
          done at {clock(route.endAt)}, saves {wordTrips(route.savedTrips)}
        </small>
      </h3>
      <ol class="rows">
        {route.stops.map((stop, index) => (
          <li key={index}>
            <button
              type="button"
              class="row"
              aria-current={stop.station === selected}
              onClick={() => select(stop.station)}
            >
              <span class="when">
                <b>{clock(stop.arriveAt)}</b> <small>stop {index + 1}</small>
              </span>
              <span class="what">
                <b>{nameOfStation(stop)}</b>{' '}
                <small>{[`${stop.load} in the van`, wordSaving(stop)].filter(Boolean).join(' · ')}</small>
              </span>
              <span class="advice">
                {stop.bikes < 0 ? 'Take' : 'Leave'} {counted(Math.abs(stop.bikes), 'bike')}
              </span>
            </button>
          </li>
        ))}
      </ol>
    </section>
  );
}

export function VansPanel({ plan: resource, query, setQuery, selected, select }: VansProps): VNode {
  const { mayWrite } = useContext(Settings);
  const plan = resource.value;
  return (
    <>
      <div class="lead">
        <h2>{plan ? `Plan of ${clockOf(plan)(plan.at)}` : 'Plan'}</h2>
      </div>
      {mayWrite ? (
        <Fleet {...{ query, setQuery }} />
      ) : (
        <p class="note">Your token may only read, so this is the usual plan, for one van.</p>
      )}
      {!plan && <Pending resource={resource} what="the plan" />}
      {plan && (
        <>
          <div class="prose">
            <p>{wordOutcome(plan)}</p>
            <p class="muted">
              Savings are modelled. {ESTIMATE} Vans start empty, and the lines on the map give the order of
              the stops, not the streets.
            </p>
            {resource.error && <p>There is no newer plan. {resource.error.message}</p>}
            {plan.warnings.map((warning) => (
              <p key={warning} class="muted">
                {warning}
              </p>
            ))}
          </div>
          {plan.routes.length === 0 && (
            <Empty title="No route for now">
              <p class="muted">The plan is made again as readings come.</p>
            </Empty>
          )}
          {plan.routes.map((route) => (
            <Route key={route.van} {...{ route, plan, selected, select }} />
          ))}
        </>
      )}
    </>
  );
}
