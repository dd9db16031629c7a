// The state at the current step, with what changed.

/**
 * A variable or a stretch of a list, yet to be drawn.
 * @typedef {{draw: () => HTMLElement, changed?: boolean}} Field
 */

/** The least width of a scalar or a location, and of the name of a list. */
const [FIELD, LIST_NAME] = [215, 130];

/** @type {Field} */
const BLANK = { draw: () => span("field", "") };

/** Whether a part comes last, so that it pushes no other out of view. @param {Part} part */
const isLong = (part) => part.kind === "array" && part.length > 20;

class StatePane {
  /** @type {Field[][]} */
  #lines = [];
  #nameWidth = LIST_NAME;

  constructor() {
    this.scroller = byId("state");
    this.rows = new Rows(this.scroller, 22, 20, (first, end) => {
      return this.#lines.slice(first, end).map((line) =>
        element(
          "div",
          "row",
          line.map((field) => field.draw()),
        ),
      );
    });
  }

  /** @param {Run} run @param {number} position */
  show(run, position) {
    const changes = new Map(run.changes(position).map((change) => [change.slot, change]));
    const state = run.state(position).slice();
    const sought = inputById("filter").value.trim().toLowerCase();
    const wantsAll = !inputById("changed").checked;
    const columns = this.#lay(run.recording.parts);

    /** @type {Field[][]} */
    const lines = [];
    /** @type {Field[]} */
    let open = [];
    const close = () => {
      if (open.length) lines.push([...open, ...range(open.length, columns).map(() => BLANK)]);
      open = [];
    };
    const parts = run.recording.parts.filter(({ name }) => name.toLowerCase().includes(sought));
    parts.sort((one, other) => Number(isLong(one)) - Number(isLong(other)));
    for (const [index, part] of parts.entries()) {
      const followsVariable = parts[index - 1]?.kind !== "location";
      const hasLocals = parts[index + 1]?.name.startsWith(`${part.name}->`);
      if (part.kind === "location" && (followsVariable || hasLocals)) close();
      const change = changes.get(part.slot);
      if (part.kind === "array") {
        close();
        for (const field of this.#array(part, state, changes, wantsAll)) lines.push([field]);
      } else if (part.kind === "buffer" && (wantsAll || change)) {
        close();
        for (const draw of this.#buffer(run, part, position, state[part.slot], !!change))
          lines.push([{ draw, changed: !!change }]);
      } else if (wantsAll || change) {
        const draw = () => single(part, state[part.slot], change);
        if (open.push({ draw, changed: !!change }) === columns) close();
      }
    }
    close();
    this.#lines = lines.length
      ? lines
      : [[{ draw: () => span("empty", wantsAll ? "Nothing has that name." : "No change.") }]];
    byId("changes").textContent = `(${changes.size})`;
    // If not all fit, the last are shown: the globals at the top are the easiest to find.
    const changed = range(0, lines.length).filter((row) => lines[row].some((it) => it.changed));
    this.rows.show(this.#lines.length, changed.reverse());
  }

  /** Makes room for the names, and returns the number of columns. @param {Part[]} parts */
  #lay(parts) {
    let [field, name] = [FIELD, LIST_NAME];
    for (const part of parts) {
      const width = (/** @type {number} */ more) => (part.name.length + more) * CHARACTER;
      if (part.kind === "array" || part.kind === "buffer") name = Math.max(name, width(5));
      else field = Math.max(field, width(Math.max(4, longest(part.names ?? [])) + 4));
    }
    this.#nameWidth = clamp(name, LIST_NAME, this.scroller.clientWidth / 2);
    setLengths(this.scroller, { name: this.#nameWidth });
    return Math.max(1, Math.floor(this.scroller.clientWidth / field));
  }

  /** How many values of so many characters fit beside a name. @param {number} characters */
  #fitting(characters) {
    return Math.max(
      1,
      Math.floor((this.scroller.clientWidth - this.#nameWidth - 20) / (characters * CHARACTER + 8)),
    );
  }

  /**
   * Each row of the last dimension begins a line.
   * @param {Part & {kind: "array"}} part
   * @param {Int32Array} state
   * @param {Map<number, Change>} changes
   * @param {boolean} wantsAll
   * @returns {Field[]}
   */
  #array(part, state, changes, wantsAll) {
    const { name, slot, length, dimensions, names = [] } = part;
    const isSmall = state
      .subarray(slot, slot + length)
      .every((value) => value > -100 && value < 1000);
    const digits = longest(names) || (isSmall ? 3 : 6);
    const step = [20, 10, 5, 4, 3, 2].find((count) => count <= this.#fitting(digits)) ?? 1;
    const width = dimensions[dimensions.length - 1];
    const linesInRow = Math.ceil(width / step);
    return range(0, (length / width) * linesInRow).flatMap((line) => {
      const [row, first] = [Math.floor(line / linesInRow), (line % linesInRow) * step];
      const start = slot + row * width;
      const slots = range(start + first, start + Math.min(first + step, width));
      const changed = slots.some((each) => changes.has(each));
      if (!wantsAll && !changed) return [];
      const draw = () => {
        const values = slots.map((each) => {
          const change = changes.get(each);
          const was = change ? ` was ${change.before}` : "";
          return Object.assign(
            span(classesOf({ value: true, changed: !!change }), shown(part, state[each])),
            { title: name + indices(dimensions, each - slot) + was },
          );
        });
        const rowName = name + indices(dimensions.slice(0, -1), row);
        const field = list("", width > step ? `${rowName}[${first}…]` : rowName, values);
        setLengths(field, { cell: digits * CHARACTER + 8 });
        return field;
      };
      return { draw, changed };
    });
  }

  /**
   * The messages in a buffer, oldest first.
   * @param {Run} run
   * @param {Part & {kind: "buffer"}} part
   * @param {number} position
   * @param {number} length
   * @param {boolean} changed
   * @returns {Field["draw"][]}
   */
  #buffer(run, { name, channel }, position, length, changed) {
    const [classes, oldest] = [classesOf({ buffer: true, changed }), run.oldest(channel, position)];
    const title = `${name} ${length}/${run.recording.channels[channel].capacity}`;
    if (length === 0) return [() => list(classes, title, [span("value none", "empty")])];
    const widest = longest(range(0, length).map((at) => run.buffered(channel, oldest + at).values));
    const step = this.#fitting(widest + 1);
    return range(0, Math.ceil(length / step)).map((line) => () => {
      const values = range(line * step, Math.min((line + 1) * step, length)).map((index) => {
        const { values, sent } = run.buffered(channel, oldest + index);
        const value = span(classesOf({ value: true, changed: sent === position }), values);
        return Object.assign(value, { title: `sent in step ${sent}` });
      });
      return list(line ? "buffer" : classes, line ? "" : title, values);
    });
  }
}

/** @param {string} name */
const nameOf = (name) => Object.assign(span("name", name), { title: name });

/** A value before and after. @param {Change} change */
const transition = ({ before, after }) => [
  element("del", "", [before]),
  element("ins", "", [after]),
];

/** @param {Part} part @param {number} value @param {Change} [change] */
function single(part, value, change) {
  const classes = classesOf({ field: true, location: part.kind === "location", changed: !!change });
  return element("span", classes, [
    nameOf(part.name),
    element("span", "value", change ? transition(change) : [shown(part, value)]),
  ]);
}

/** @param {string} classes @param {string} name @param {HTMLElement[]} values */
const list = (classes, name, values) =>
  element("span", `field list ${classes}`, [nameOf(name), ...values]);
