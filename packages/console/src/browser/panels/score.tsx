import {
  type AlertScore,
  counted,
  grouped,
  type LiveScore,
  percent,
  type PeriodScore,
} from '@portent/domain';
import type { VNode } from 'preact';
import { type Feed, feedPath } from '../data/api.ts';
import { useResource } from '../data/use-resource.ts';
import { Empty, Fold, Pending } from '../parts.tsx';
import { wordHorizon, wordSkill } from './score-wording.ts';

/** The scorecard is stored a little after the forecasts that complete it. */
const SCORE_POLL_MS = 10_000;

function shareOrDash(share: number | null): string {
  return share === null ? '–' : percent(share);
}

function Bars({
  title,
  values,
  top,
  word,
}: {
  title: string;
  values: [own: number, other: number];
  top: number;
  word: (value: number) => string;
}): VNode {
  return (
    <div class="bars">
      <h3>{title}</h3>
      {['Portent', 'Nothing changes'].map((label, index) => (
        <p key={label} class={index === 0 ? 'tone-live' : 'tone-normal'}>
          <span>{label}</span>
          <i style={{ width: percent(top > 0 ? values[index] / top : 0, 1) }} />
          <b>{word(values[index])}</b>
        </p>
      ))}
    </div>
  );
}

function Forecasts({ score }: { score: PeriodScore }): VNode {
  const { model, persistence } = score;
  const errors: [number, number] = [model.brier ?? 0, persistence.brier ?? 0];
  return (
    <>
      <p class="verdict">{wordSkill(score)}</p>
      <Bars
        title="Error of the chances (Brier score, less is better)"
        values={errors}
        top={Math.max(...errors)}
        word={(value) => value.toFixed(3)}
      />
      <Bars
        title="Right about empty, full or fine"
        values={[model.accuracy ?? 0, persistence.accuracy ?? 0]}
        top={1}
        word={(value) => percent(value, 1)}
      />
    </>
  );
}

function Warnings({
  turns,
  warned,
  recall,
  warnings,
  cameTrue,
  precision,
  medianLeadMinutes,
}: AlertScore): VNode {
  return (
    <dl class="results">
      <dt>{shareOrDash(recall)}</dt>
      <dd>
        of the times that a station turned empty or full, a warning was out ({grouped(warned)} of{' '}
        {grouped(turns)})
      </dd>
      <dt>{shareOrDash(precision)}</dt>
      <dd>
        of the warnings came true within two hours ({grouped(cameTrue)} of {grouped(warnings)})
      </dd>
      <dt>{medianLeadMinutes === null ? '–' : `${Math.round(medianLeadMinutes)} min`}</dt>
      <dd>of notice or more, for half of those that came true</dd>
    </dl>
  );
}

function Days({ days }: Pick<LiveScore, 'days'>): VNode {
  return (
    <table>
      <thead>
        <tr>
          {['Day', 'Error', 'If nothing changes', 'Warned of', 'Came true'].map((heading) => (
            <th key={heading} scope="col">
              {heading}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {days.toReversed().map(({ date, model, persistence, alerts }) => (
          <tr key={date}>
            <th scope="row">{date}</th>
            <td>{model.brier?.toFixed(3) ?? '–'}</td>
            <td>{persistence.brier?.toFixed(3) ?? '–'}</td>
            <td>{shareOrDash(alerts.recall)}</td>
            <td>{shareOrDash(alerts.precision)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function ScorePanel({ feed, version }: { feed: Feed; version: number }): VNode {
  const resource = useResource<LiveScore>(feedPath(feed.id, 'score'), { version, everyMs: SCORE_POLL_MS });
  const score = resource.value;
  if (!score) return <Pending resource={resource} what="the scorecard" />;
  if (score.samples === 0 || score.horizon === null) {
    return (
      <Empty title="Nothing is scored yet">
        <p class="muted">
          Each forecast is checked when its time comes
          {score.horizon && `, ${wordHorizon(score.horizon)} after it was made`}. The scores will then be
          here, beside those of assuming that nothing changes.
        </p>
      </Empty>
    );
  }
  return (
    <>
      <div class="lead">
        <h2>How the forecasts have done</h2>
      </div>
      <div class="prose">
        <p class="muted">
          {counted(score.samples, 'live forecast')} for {wordHorizon(score.horizon)} ahead, on{' '}
          {counted(score.days.length, 'day')}, each checked against what happened. The yardstick is
          persistence: assuming that nothing changes.
        </p>
        <Forecasts score={score} />
        <h2>How the early warnings have done</h2>
        <Warnings {...score.alerts} />
      </div>
      <Fold title="Day by day" count={score.days.length}>
        <Days days={score.days} />
      </Fold>
    </>
  );
}
