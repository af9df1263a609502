// What build.js makes of the folder `browser`.
export const MAP_SCRIPT: string;
export const MAP_STYLE: string;
