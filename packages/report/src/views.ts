export type CsvRow = (string | number | boolean | null)[];

/** A result in each format. Only the one asked for is made. */
export interface Views {
  json(): unknown;
  geojson?(): unknown;
  table(): Iterable<string>;
  csv(): Iterable<CsvRow>;
}
