/** A report that was watched for so many days, and then was closed or was still open. */
export interface Observation {
  days: number;
  isClosed: boolean;
}

/**
 * The first time by which the Kaplan-Meier estimate has half of the reports closed, or NaN if it never has. A report
 * that is still open counts for as long as it was watched. Sorts its argument.
 */
export function kaplanMeierMedian(observations: Observation[]): number {
  observations.sort((a, b) => a.days - b.days || Number(b.isClosed) - Number(a.isClosed));
  let survival = 1;
  for (const [index, { days, isClosed }] of observations.entries()) {
    if (isClosed) survival *= 1 - 1 / (observations.length - index);
    // The slack keeps exactly a half from being lost to rounding.
    if (survival <= 0.5 + 1e-9) return days;
  }
  return NaN;
}
