import { createHmac } from 'node:crypto';
import { counted } from '@portent/domain';
import { type DigestEntry, headline } from './digest-entries.ts';
import type { ScopeChart } from './scope-charts.ts';

/** Why a delivery failed, and what to do about it. It holds no address, since one may hold a secret. */
export interface DeliveryError {
  reason: string;
  isFinal: boolean;
  retryAfterMs?: number;
}

const TIMEOUT_MS = 15_000;

/** Posts a CloudEvent or a batch of them, signed as the Standard Webhooks specification has it. */
export async function postWebhook(
  { url, secret }: { url: string; secret: string },
  id: string,
  content: object | object[],
): Promise<DeliveryError | undefined> {
  const body = JSON.stringify(content);
  const timestamp = String(Math.floor(Date.now() / 1000));
  const key = secret.startsWith('whsec_') ? Buffer.from(secret.slice('whsec_'.length), 'base64') : secret;
  const signature = createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64');
  const headers = {
    'Content-Type': Array.isArray(content)
      ? 'application/cloudevents-batch+json'
      : 'application/cloudevents+json',
    'webhook-id': id,
    'webhook-timestamp': timestamp,
    'webhook-signature': `v1,${signature}`,
  };
  try {
    // A redirect could lead off the allow-list.
    const response = await fetch(url, {
      method: 'POST',
      headers,
      body,
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    await response.body?.cancel();
    if (response.ok) return undefined;
    const { status } = response;
    const after = response.headers.get('retry-after') ?? '';
    return {
      reason: `HTTP ${status}`,
      isFinal: status < 500 && status !== 408 && status !== 429,
      retryAfterMs: 1000 * Number(after) || Date.parse(after) - Date.now() || 0,
    };
  } catch (error) {
    return {
      reason: (error as { cause?: { code?: string } }).cause?.code ?? (error as Error).name,
      isFinal: false,
    };
  }
}

export async function mailDigest(
  mail: { smtp: string; from: string; to: string; role: string; charts: ScopeChart[] },
  alerts: DigestEntry[],
  id: string,
): Promise<DeliveryError | undefined> {
  const [{ createTransport }, { digestHtml, digestText }] = await Promise.all([
    import('nodemailer'),
    import('./digest.ts'),
  ]);
  const url = new URL(mail.smtp);
  for (const name of ['connectionTimeout', 'greetingTimeout', 'socketTimeout'])
    url.searchParams.set(name, String(TIMEOUT_MS));
  try {
    await createTransport(url.href).sendMail({
      from: mail.from,
      to: mail.to,
      messageId: `<${id}@portent.invalid>`,
      subject: `[Portent] ${headline(alerts[0]).slice(0, 150)}${alerts.length > 1 ? `, and ${counted(alerts.length - 1, 'other')}` : ''}`,
      text: digestText(alerts, mail.charts),
      html: digestHtml(alerts, mail.role, mail.charts),
    });
    return undefined;
  } catch (error) {
    const { code = 'an error', responseCode = 0 } = error as { code?: string; responseCode?: number };
    return { reason: `SMTP ${responseCode || code}`, isFinal: responseCode >= 500 && code !== 'EAUTH' };
  }
}
