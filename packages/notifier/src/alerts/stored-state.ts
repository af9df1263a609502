// An `AlertState` as JSON. It only adds keys to what the first release stored.
import type { Alert, Severity } from '@portent/domain';
import type { AlertState, FiringAlert } from './alert-state.ts';
import { type DueNotice, NO_AUDIENCE, NOBODY, type Recipients } from './audience.ts';

/** Bit i of this hexadecimal number stands for `subscribers[i]`. Whole lists would outgrow a record. */
type RecipientBits = string;

interface StoredAlert extends Omit<FiringAlert, 'audience'> {
  isNotified: boolean;
  /** The first release kept no audience. */
  audience?: { severities: Severity[]; recipients: RecipientBits };
}

export interface StoredState extends Omit<AlertState, 'firing' | 'outbox'> {
  firing: StoredAlert[];
  /** The first release's outbox. It is written empty. */
  outbox: Alert[];
  due?: (Omit<DueNotice, 'recipients'> & { recipients: RecipientBits })[];
  subscribers?: [id: string, version: number][];
}

/** An alert with the fields that those of the first release lack. */
export function completeAlert(alert: Alert): Alert {
  return {
    ...alert,
    updateTime: alert.updateTime ?? alert.startTime,
    endReason: alert.endReason ?? null,
    acknowledgeTime: alert.acknowledgeTime ?? null,
    acknowledgedBy: alert.acknowledgedBy ?? null,
  };
}

export function packState({ firing, outbox, ...rest }: AlertState): StoredState {
  const subscribers: [string, number][] = [];
  const bitOf = new Map<string, bigint>();
  const pack = (recipients: Recipients): RecipientBits => {
    let bits = 0n;
    for (const [id, version] of recipients) {
      const key = `${id}@${version}`;
      if (!bitOf.has(key)) {
        bitOf.set(key, 1n << BigInt(subscribers.length));
        subscribers.push([id, version]);
      }
      bits |= bitOf.get(key)!;
    }
    return bits.toString(16);
  };
  return {
    ...rest,
    firing: firing.map(({ audience: { severities, recipients }, ...entry }) => ({
      ...entry,
      isNotified: severities.length > 0,
      audience: { severities, recipients: pack(recipients) },
    })),
    outbox: [],
    due: outbox.map((notice) => ({ ...notice, recipients: pack(notice.recipients) })),
    subscribers,
  };
}

/** The alerts that the first release has announced, or was about to, without noting to whom. */
export function alertsWithoutAudience({ firing, outbox }: StoredState): Alert[] {
  const entries = firing.filter(({ isNotified, audience }) => isNotified && !audience?.severities.length);
  return [...entries.map(({ alert }) => alert), ...outbox];
}

/** `earlierRecipients` has those of the `alertsWithoutAudience`, by the alert's id. */
export function unpackState(
  { firing, outbox, due = [], subscribers = [], ...rest }: StoredState,
  earlierRecipients: ReadonlyMap<string, Recipients> = new Map(),
): AlertState {
  const unpacked = new Map<RecipientBits, Recipients>();
  const unpack = (text: RecipientBits): Recipients => {
    if (!unpacked.has(text)) {
      const bits = BigInt(`0x${text}`);
      unpacked.set(text, new Map(subscribers.filter((_, index) => (bits >> BigInt(index)) & 1n)));
    }
    return unpacked.get(text)!;
  };
  const earlier = ({ id }: Alert): Recipients => earlierRecipients.get(id) ?? NOBODY;
  const audienceOf = ({ alert, isNotified, audience }: StoredAlert): FiringAlert['audience'] => {
    if (!isNotified) return NO_AUDIENCE;
    return audience?.severities.length
      ? { severities: audience.severities, recipients: unpack(audience.recipients) }
      : { severities: [alert.severity], recipients: earlier(alert) };
  };
  return {
    ...rest,
    firing: firing.map((entry) => ({
      key: entry.key,
      alert: completeAlert(entry.alert),
      audience: audienceOf(entry),
      outlivesModel: entry.outlivesModel,
    })),
    outbox: [
      ...outbox.map((alert) => ({
        type: alert.status,
        alert: completeAlert(alert),
        isPublic: true,
        recipients: earlier(alert),
      })),
      ...due.map((notice) => ({ ...notice, recipients: unpack(notice.recipients) })),
    ],
  };
}
