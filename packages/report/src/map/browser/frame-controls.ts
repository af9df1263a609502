import type { FrameControl, LegendEntry } from '../map-data.ts';
import { element } from './elements.ts';

function slider(
  { label, choices }: FrameControl,
  chosen: number,
  choose: (index: number) => void,
): HTMLElement {
  const input = element('input', {
    type: 'range',
    min: '0',
    max: String(choices.length - 1),
    ariaLabel: label,
  });
  const shown = element('b');
  const describe = (): void => {
    shown.textContent = choices[input.valueAsNumber];
    input.ariaValueText = shown.textContent;
  };
  input.valueAsNumber = chosen;
  describe();
  input.addEventListener('input', () => {
    describe();
    choose(input.valueAsNumber);
  });
  return element('div', { className: 'map-slider' }, label, input, shown);
}

function menu(
  { label, choices }: FrameControl,
  chosen: number,
  choose: (index: number) => void,
): HTMLElement {
  const select = element('select', { ariaLabel: label }, ...choices.map((choice) => new Option(choice)));
  select.selectedIndex = chosen;
  select.addEventListener('change', () => choose(select.selectedIndex));
  return select;
}

/** The sliders and menus that choose a frame. The reader's choices outlast a change of data. */
export class FrameControls {
  readonly element = element('div', { className: 'map-controls' });
  #controls: FrameControl[] = [];
  /** The choice that the reader made, by the label of the control. */
  readonly #chosen = new Map<string, string>();

  constructor(private readonly onChange: () => void) {}

  get frameIndex(): number {
    return this.#controls.reduce(
      (index, control) => index * control.choices.length + this.#indexOf(control),
      0,
    );
  }

  show(controls: FrameControl[]): void {
    this.#controls = controls;
    const inputs = controls
      .filter(({ choices }) => choices.length > 1)
      .map((control) =>
        (control.kind === 'menu' ? menu : slider)(control, this.#indexOf(control), (index) => {
          this.#chosen.set(control.label, control.choices[index]);
          this.onChange();
        }),
      );
    this.element.replaceChildren(...inputs);
  }

  #indexOf({ label, choices, initial = 0 }: FrameControl): number {
    const index = choices.findIndex((choice) => choice === this.#chosen.get(label));
    return index < 0 ? initial : index;
  }
}

export function legendEntry({ colour, label, shape = 'disc' }: LegendEntry): HTMLElement {
  const symbol = element('i', { className: `map-key map-key-${shape}` });
  symbol.style.color = colour;
  return element('span', {}, symbol, label);
}
