// A list of any length, of which only the rows near the view exist.

/** Browsers cut an element off at 17 to 33 million pixels. A taller list scrolls to scale. */
const TALLEST = 8_000_000;

class Rows {
  #count = 0;
  /** The pixels of the whole list that lie above the view. */
  #offset = 0;
  /** The scroll position that stands for the offset. To scale, it is too coarse to replace it. */
  #scrolled = 0;
  #first = 0;
  #end = 0;

  /**
   * @param {HTMLElement} scroller
   * @param {number} height of a row
   * @param {number} spare how many rows to draw beyond each edge of the view
   * @param {(first: number, end: number) => Element[]} draw
   */
  constructor(scroller, height, spare, draw) {
    this.scroller = scroller;
    this.height = height;
    this.spare = spare;
    this.draw = draw;
    this.sheet = element("div", "sheet");
    this.extent = element("div", "extent", [this.sheet]);
    scroller.replaceChildren(this.extent);
    setLengths(scroller, { row: height });
    scroller.addEventListener("scroll", () => this.#follow());
  }

  /** How many rows are in view. */
  get page() {
    return Math.max(1, Math.floor(this.scroller.clientHeight / this.height));
  }

  /**
   * Draws the list afresh.
   * @param {number} count of the rows
   * @param {number[]} wanted rows to bring into view, as far as they fit with those before them
   */
  show(count, wanted = []) {
    this.#count = count;
    this.extent.style.height = `${Math.min(count * this.height, TALLEST)}px`;
    this.#scroll(wanted);
    this.#paint(true);
  }

  /**
   * Draws only these rows afresh.
   * @param {number[]} stale
   * @param {number[]} wanted as for `show`
   */
  update(stale, wanted) {
    for (const row of stale)
      this.sheet.children[row - this.#first]?.replaceWith(...this.draw(row, row + 1));
    this.#scroll(wanted);
    this.#paint(false);
  }

  /** @param {number[]} wanted */
  #scroll(wanted) {
    const view = this.scroller.clientHeight;
    if (wanted.length) {
      let [first, last] = [wanted[0], wanted[0]];
      for (const row of wanted) {
        if (Math.max(last, row) - Math.min(first, row) < this.page)
          [first, last] = [Math.min(first, row), Math.max(last, row)];
      }
      const [top, height] = [first * this.height, (last - first + 1) * this.height];
      const context = Math.min(3 * this.height, (view - height) / 2);
      const near = clamp(this.#offset, top + height + context - view, top - context);
      const isJump = Math.abs(near - this.#offset) > view / 2;
      this.#offset = isJump ? top + (height - view) / 2 : near;
    }
    this.#offset = Math.round(clamp(this.#offset, 0, this.#count * this.height - view));
    this.scroller.scrollTop = this.#offset / this.#scale();
    this.#scrolled = this.scroller.scrollTop;
  }

  #scale() {
    const [whole, view] = [this.#count * this.height, this.scroller.clientHeight];
    return whole > TALLEST ? (whole - view) / (TALLEST - view) : 1;
  }

  #follow() {
    if (this.scroller.scrollTop === this.#scrolled) return;
    this.#scrolled = this.scroller.scrollTop;
    this.#offset = Math.round(this.#scrolled * this.#scale());
    this.#paint(false);
  }

  /** @param {boolean} isStale */
  #paint(isStale) {
    const first = clamp(Math.floor(this.#offset / this.height), 0, this.#count);
    const end = Math.min(first + this.page + 2, this.#count);
    if (isStale || first < this.#first || end > this.#end) {
      this.#first = Math.max(0, first - this.spare);
      this.#end = Math.min(end + this.spare, this.#count);
      this.sheet.replaceChildren(...this.draw(this.#first, this.#end));
    }
    const shift = this.#scale() > 1 ? this.#scrolled - this.#offset : 0;
    this.sheet.style.top = `${this.#first * this.height + shift}px`;
  }
}
