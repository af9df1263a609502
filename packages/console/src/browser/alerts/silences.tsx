import { counted, type TimeZone } from '@portent/domain';
import type { VNode } from 'preact';
import { useContext } from 'preact/hooks';
import { timeOf } from '../clock.ts';
import type { Silence } from '../data/api.ts';
import type { Resource } from '../data/use-resource.ts';
import { Fold, Rows } from '../parts.tsx';
import { Settings } from '../settings-context.ts';
import type { Change } from './alert-row.tsx';

function enumWord(name: string): string {
  return name
    .replace(/^(ALERT_KIND|SEVERITY)_/, '')
    .replaceAll('_', '-')
    .toLowerCase();
}

/** "Alerts at 101, in every feed". */
function wordFilter({ filter = {} }: Silence): string {
  const { feed, kinds, places, topics, scope, leastSeverity, alertIds } = filter;
  const limits = [
    kinds && `of kind ${kinds.map(enumWord).join(' or ')}`,
    leastSeverity && `from ${enumWord(leastSeverity)} up`,
    places && `at ${places.join(', ')}`,
    topics && `about ${topics.join(', ')}`,
    scope && `in ${scope}`,
    !feed && 'in every feed',
  ];
  return `${alertIds ? counted(alertIds.length, 'alert') : 'All alerts'} ${limits.filter(Boolean).join(', ')}`;
}

interface SilencesProps {
  feed: string;
  silences: Resource<Silence[]>;
  zone: TimeZone;
  change: Change;
}

/** The silences in force that bear on a feed. */
export function Silences({ feed, silences, zone, change }: SilencesProps): VNode {
  const { mayWrite } = useContext(Settings);
  const own = (silences.value ?? []).filter(
    ({ filter }) => (filter?.feed ?? feed).toLowerCase() === feed.toLowerCase(),
  );
  return (
    <Fold title="Silences" count={own.length}>
      {own.length === 0 && <p class="note">{silences.error?.message ?? 'No notices are being held back.'}</p>}
      <Rows items={own} label="Silences">
        {(silence) => (
          <li key={silence.name} class="alert tone-stopped">
            <b class="title">{wordFilter(silence)}</b>
            <small class="muted">{silence.comment}</small>
            <div class="actions">
              <small>Until {timeOf(silence.endTime, new Date().toISOString(), zone)}</small>
              {mayWrite && (
                <button
                  type="button"
                  onClick={() =>
                    void change('DeleteSilence', { name: silence.name }, 'The silence has ended.')
                  }
                >
                  End silence
                </button>
              )}
            </div>
          </li>
        )}
      </Rows>
    </Fold>
  );
}
