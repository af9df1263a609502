/** From the palette of Okabe and Ito, whose colours the colour-blind can tell apart. */
export const COLOURS = {
  vermilion: '#d55e00',
  blue: '#0072b2',
  green: '#009e73',
  orange: '#e69f00',
  sky: '#56b4e9',
  purple: '#cc79a7',
  grey: '#8a929b',
};

export const STYLE = `
:root { color-scheme: light; --ink: #1c2128; --muted: #57606a; --paper: #fff; --ground: #f4f5f7; --line: #dde1e6; --notice: #fff6dd; }
@media screen and (prefers-color-scheme: dark) {
  :root { color-scheme: dark; --ink: #e6edf3; --muted: #a5afba; --paper: #22272e; --ground: #161b22; --line: #3d444d; --notice: #3b2f10; }
  /* The colours of charts are chosen for white. */
  svg[class^=plot] { background: #fff; color: #1c2128; border-radius: 4px; }
}
:root { font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--ground); }
body { max-width: 72rem; margin: 0 auto; padding: 1.5rem 1rem 3rem; overflow-wrap: break-word; }
h1 { font-size: 1.7rem; line-height: 1.2; margin: 0.2rem 0 0.4rem; }
h2 { font-size: 1.1rem; margin: 0 0 0.3rem; }
p { margin: 0.3rem 0 0.7rem; }
.brand { font-weight: 700; letter-spacing: 0.08em; text-transform: uppercase; font-size: 0.75rem; color: ${COLOURS.blue}; }
.muted, th { color: var(--muted); }
.notice { background: var(--notice); border-left: 4px solid ${COLOURS.orange}; padding: 0.4rem 0.8rem; }
.figures, .columns { display: grid; gap: 1rem; margin: 1rem 0; }
.figures { grid-template-columns: repeat(auto-fit, minmax(9.5rem, 1fr)); }
.columns { grid-template-columns: repeat(auto-fit, minmax(min(100%, 26rem), 1fr)); }
.charts { display: grid; gap: 0.5rem 1.5rem; align-items: end; grid-template-columns: repeat(auto-fill, minmax(min(100%, 19rem), 1fr)); }
.figures div, section { background: var(--paper); border: 1px solid var(--line); border-radius: 8px; padding: 0.9rem 1rem; min-width: 0; }
main > section { margin: 1rem 0; }
.figures strong { display: block; font-size: 1.6rem; line-height: 1.2; }
.scroll { overflow: auto; max-height: 33rem; }
table { border-collapse: collapse; width: 100%; font-size: 0.88rem; }
th, td { text-align: left; vertical-align: top; padding: 0.35rem 0.5rem; border-bottom: 1px solid var(--line); }
th { position: sticky; top: 0; background: var(--paper); font-weight: 600; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
td.number { white-space: nowrap; }
td ul { margin: 0; padding-left: 1rem; min-width: 12rem; }
input, select { font: inherit; padding: 0.25rem 0.5rem; max-width: 100%; }
th button { all: unset; cursor: pointer; white-space: nowrap; }
th button:focus-visible { outline: 2px solid ${COLOURS.blue}; }
[aria-sort=ascending] button::after { content: ' ▲'; }
[aria-sort=descending] button::after { content: ' ▼'; }
svg:where(:not(.leaflet-overlay-pane > *)) { display: block; width: 100%; height: auto; }
.legend { display: flex; flex-wrap: wrap; gap: 0.2rem 1rem; font-size: 0.85rem; }
td span { white-space: nowrap; }
.sheet { margin: 1rem 0; }
.sheet .scroll { max-height: none; }
@media print { .sheet { break-before: page; break-after: page; } .scroll { max-height: none; overflow: visible; } }
.legend > span { min-width: 0; overflow-wrap: anywhere; }
`;
