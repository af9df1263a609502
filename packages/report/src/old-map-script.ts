/** Runs in the page, and recolours the choropleth. Users' text goes only into `textContent`. */
export const MAP_SCRIPT = `
for (const box of document.querySelectorAll('[data-frames]')) {
  const frames = JSON.parse(box.dataset.frames);
  const [period, category, measure] = box.querySelectorAll('select');
  const draw = () => {
    const frame = frames[period.selectedIndex][category.selectedIndex];
    box.querySelectorAll('path').forEach((path, area) => {
      path.setAttribute('fill', frame[measure.value][area]);
      path.querySelector('title').textContent = frame.texts[area];
      path.onpointerenter = () => (box.lastElementChild.textContent = frame.texts[area]);
    });
    box.querySelectorAll('output').forEach((output, step) => (output.textContent = frame.bounds[step]));
    for (const legend of box.querySelectorAll('[data-legend]')) legend.hidden = legend.dataset.legend !== measure.value;
  };
  box.addEventListener('change', draw);
  draw();
}
`;
