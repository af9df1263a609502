import type { TileSource } from '@portent/report';

/** What the server tells the console's script. All else comes from the HTTP API. */
export interface ConsoleSettings {
  /** Whether the reader's token may change things. */
  mayWrite: boolean;
  /** A line from the operator, shown above everything. */
  banner: string | null;
  tiles: TileSource;
}
