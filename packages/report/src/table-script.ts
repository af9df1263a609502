/** Runs in the page. It only reads and moves cells, so users' text is never parsed as markup. */
export const TABLE_SCRIPT = `
for (const box of document.querySelectorAll('[data-sortable]')) {
  const body = box.querySelector('tbody');
  const rows = [...body.rows];
  const headings = [...box.querySelectorAll('th')];
  box.querySelector('input').addEventListener('input', ({ target }) => {
    const words = target.value.toLowerCase().split(/\\s+/);
    for (const row of rows) row.hidden = !words.every((word) => row.textContent.toLowerCase().includes(word));
    box.querySelector('output').value = rows.filter((row) => !row.hidden).length + ' of ' + rows.length;
  });
  headings.forEach((heading, column) => {
    const isNumber = heading.className === 'number';
    const keyOf = (row) => {
      const text = row.cells[column].textContent.trim();
      return isNumber ? parseFloat(text.replaceAll(',', '').replace('∞', 'Infinity')) : text;
    };
    const button = document.createElement('button');
    button.append(...heading.childNodes);
    heading.append(button);
    button.addEventListener('click', () => {
      const sign = (heading.ariaSort ?? (isNumber ? 'ascending' : '')) === 'ascending' ? -1 : 1;
      for (const other of headings) other.ariaSort = null;
      heading.ariaSort = sign > 0 ? 'ascending' : 'descending';
      const keyed = rows.map((row) => [keyOf(row), row]).sort(([a], [b]) => sign * (a < b ? -1 : a > b ? 1 : 0));
      body.append(...keyed.map(([, row]) => row));
    });
  });
}
`;
