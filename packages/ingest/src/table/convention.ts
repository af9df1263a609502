import { PortentError } from '@portent/domain';
import { FolderConventions } from './folder-conventions.ts';

/**
 * One of two ways to read a column, such as day first or month first. A pass reads by `assumed` and counts the
 * cells that fit only one way; if those favour the other way, the table is read again.
 */
export class Convention<Way extends string> {
  #assumed: Way;
  #other: Way;
  #forAssumed = 0;
  #forOther = 0;
  #doubt: PortentError | undefined;
  #isSettled: boolean;
  #wasTurned = false;

  constructor([likely, unlikely]: [Way, Way], given: Way | undefined) {
    this.#assumed = given ?? likely;
    this.#other = this.#assumed === likely ? unlikely : likely;
    this.#isSettled = given !== undefined;
  }

  get assumed(): Way {
    return this.#assumed;
  }

  get other(): Way {
    return this.#other;
  }

  get isSettled(): boolean {
    return this.#isSettled;
  }

  /** Takes a cell's value by each way, NaN where it has none. `doubt` words the error if both fit. */
  weigh(asAssumed: number, asOther: number, doubt: () => PortentError): void {
    if (Object.is(asAssumed, asOther)) return;
    if (Number.isNaN(asOther)) this.#forAssumed++;
    else if (Number.isNaN(asAssumed)) this.#forOther++;
    else this.#doubt ??= doubt();
  }

  confirm(cells: number): void {
    this.#forAssumed += cells;
  }

  /**
   * Ends a pass and tells whether it assumed wrongly anywhere. A column that cannot decide follows the others of
   * its kind, if they agree. If nothing decides and the choice matters, the other files of `folder` may.
   */
  static settle(conventions: Convention<string>[], folder: FolderConventions): boolean {
    const favoured = conventions.map((each) => each.#favoured());
    let wasWrong = false;
    conventions.forEach((each, index) => {
      if (each.#isSettled) return;
      const shown = [each.#assumed, each.#other].filter((way) => favoured.includes(way));
      const own = favoured[index];
      if (own !== undefined) folder.show(own);
      if (own === undefined && each.#doubt && shown.length !== 1) return folder.doubt(each.#doubt);
      const isMistaken = (own ?? (each.#doubt && shown[0])) === each.#other;
      // 1.200 reads well with a point, but beside decimal commas it is a thousand and more: so look again, their way.
      const isSuspect = !isMistaken && !each.#wasTurned && shown.includes(each.#other);
      each.#isSettled = !isSuspect;
      if (!isMistaken && !isSuspect) return;
      [each.#assumed, each.#other] = [each.#other, each.#assumed];
      [each.#forAssumed, each.#forOther] = isSuspect ? [0, 0] : [each.#forOther, each.#forAssumed];
      each.#wasTurned = true;
      wasWrong = true;
    });
    return wasWrong;
  }

  #favoured(): Way | undefined {
    if (this.#forAssumed === this.#forOther) return undefined;
    return this.#forAssumed > this.#forOther ? this.#assumed : this.#other;
  }
}
