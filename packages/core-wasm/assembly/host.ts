/** Throws in the host, so it never returns. */
export declare function outOfMemory(wantedBytes: f64): void;
