/** The compiled kernels. The build writes this module. */
export const base64: string;
