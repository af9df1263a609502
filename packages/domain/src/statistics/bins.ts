/** The item for each bin of a column: `age=(-inf,30]`, `age=(30,45]`, `age=(45,inf)`. */
export function binNames(column: string, cuts: number[]): string[] {
  if (cuts.length === 0) return [`${column}=any`];
  return [...cuts, Infinity].map(
    (cut, bin) =>
      `${column}=${bin === 0 ? '(-inf' : `(${cuts[bin - 1]}`},${cut === Infinity ? 'inf)' : `${cut}]`}`,
  );
}
