import { type Alert, idIn } from '@portent/domain';
import type { Broker, Records } from '@portent/runtime/service';
import { type AlertFilter, matches } from '../alerts/filter.ts';

export interface Silence {
  name: string;
  filter: AlertFilter;
  comment: string;
  endTime: string;
}

export type SilenceTest = (alert: Alert) => boolean;

export function silencesIn(broker: Broker): Records<Silence> {
  return broker.records('silences');
}

/** Gives a test of whether a silence that is in force now matches an alert. */
export async function silenceTest(broker: Broker): Promise<SilenceTest> {
  const silences = (await silencesIn(broker).all()).filter(({ endTime }) => Date.parse(endTime) > Date.now());
  return (alert) => silences.some(({ filter }) => matches(filter, alert));
}

export async function deleteEndedSilences(broker: Broker): Promise<void> {
  for (const { name, endTime } of await silencesIn(broker).all())
    if (Date.parse(endTime) <= Date.now()) await silencesIn(broker).delete(idIn(name, 'silences'));
}
