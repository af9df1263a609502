/** Throws in the host, so it never returns. */
export declare function outOfMemory(wantedBytes: f64): void;

/** Hands the host a full buffer of output. */
export declare function drain(address: usize, length: i32): void;
