import { expect, test } from 'vitest';
import { byUrgency, leads } from './order.ts';

function alert(id, kind, severity, place, clock = '08:00', minutes = undefined) {
  const time = `2024-05-01T${clock}:00Z`;
  return { id, kind, severity, place, startTime: time, updateTime: time, values: { minutes } };
}

test("the feed's own alert leads, then early warnings by severity and the time at which they are due", () => {
  const alerts = [
    alert('untimed', 'onset', 'warning', 'a'),
    alert('due 08:40', 'onset', 'warning', 'b', '08:30', 10),
    alert('due 08:20', 'onset', 'warning', 'c', '08:00', 20),
    alert('empty already', 'forecast', 'critical', 'd'),
    alert('silent station', 'no-data', 'info', 'e'),
    alert('critical', 'onset', 'critical', 'f', '08:00', 55),
    alert('silent feed', 'no-data', 'warning', null),
  ];
  const shown = alerts.filter(leads).sort(byUrgency);
  expect(shown.map(({ id }) => id)).toEqual(['silent feed', 'critical', 'due 08:20', 'due 08:40', 'untimed']);
});
