import type { FrameControl, LegendEntry } from '../map-data.ts';
import { element } from './elements.ts';

/** A slider or a menu. It is changed in place, so that it keeps the focus, even in the middle of a drag. */
interface Input {
  element: HTMLElement;
  show(choices: string[], chosen: number): void;
}

function slider(label: string, choose: (index: number) => void): Input {
  const input = element('input', { type: 'range', min: '0', ariaLabel: label });
  const shown = element('b');
  input.addEventListener('input', () => choose(input.valueAsNumber));
  return {
    element: element('div', { className: 'map-slider' }, label, input, shown),
    show(choices, chosen) {
      input.max = String(choices.length - 1);
      input.valueAsNumber = chosen;
      input.ariaValueText = choices[chosen];
      shown.textContent = choices[chosen];
    },
  };
}

function menu(label: string, choose: (index: number) => void): Input {
  const select = element('select', { ariaLabel: label });
  select.addEventListener('change', () => choose(select.selectedIndex));
  return {
    element: select,
    show(choices, chosen) {
      select.length = choices.length;
      choices.forEach((choice, index) => (select.options[index].text = choice));
      select.selectedIndex = chosen;
    },
  };
}

/** The sliders and menus that choose a frame. The reader's choices outlast a change of data. */
export class FrameControls {
  readonly element = element('div', { className: 'map-controls' });
  #controls: FrameControl[] = [];
  /** These two are by the label of the control. A choice is kept by its index, since its words may name a time. */
  readonly #chosen = new Map<string, number>();
  readonly #inputs = new Map<string, Input>();

  constructor(private readonly onChange: () => void) {}

  get frameIndex(): number {
    return this.#controls.reduce(
      (index, control) => index * control.choices.length + this.#indexOf(control),
      0,
    );
  }

  show(controls: FrameControl[]): void {
    this.#controls = controls;
    const wanted = controls
      .filter(({ choices }) => choices.length > 1)
      .map((control) => {
        const input = this.#inputOf(control);
        input.show(control.choices, this.#indexOf(control));
        return input.element;
      });
    const { children } = this.element;
    if (wanted.length !== children.length || wanted.some((input, index) => input !== children[index]))
      this.element.replaceChildren(...wanted);
  }

  #inputOf({ label, kind }: FrameControl): Input {
    const choose = (index: number): void => {
      this.#chosen.set(label, index);
      this.show(this.#controls);
      this.onChange();
    };
    const input = this.#inputs.get(label) ?? (kind === 'menu' ? menu : slider)(label, choose);
    this.#inputs.set(label, input);
    return input;
  }

  #indexOf({ label, choices, initial = 0 }: FrameControl): number {
    return Math.min(this.#chosen.get(label) ?? initial, choices.length - 1);
  }
}

export function legendEntry({ colour, label, shape = 'disc' }: LegendEntry): HTMLElement {
  const symbol = element('i', { className: `map-key map-key-${shape}` });
  symbol.style.color = colour;
  return element('span', {}, symbol, label);
}
