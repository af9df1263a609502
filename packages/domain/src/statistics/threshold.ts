/**
 * The least count that makes up `share` of `total`. A rounded product would not do: 0.28 x 25 is
 * 7.000000000000001. Division is correctly rounded, so 7 / 25 gives the very number that 0.28 is read as.
 */
export function leastCount(share: number, total: number): number {
  let count = Math.max(0, Math.floor(share * total) - 1);
  while (count / total < share) count++;
  return count;
}
