// What build.js makes of the folder `browser`.
export const SCRIPT: string;
export const STYLE: string;
