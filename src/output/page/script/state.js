// The state at the current step, with what changed.

/**
 * A variable or a stretch of a list, yet to be drawn.
 * @typedef {{draw: () => HTMLElement, changed?: boolean}} Field
 */

/** A scalar or a location gets at least this width, and the name of a list this one. */
const [FIELD, LIST_NAME] = [215, 130];

/** @type {Field} */
const BLANK = { draw: () => span("field", "") };

/** Whether a part comes last, so that it pushes no other out of view. @param {Part} part */
const isLong = (part) => part.kind === "array" && part.length > 20;

class StatePane {
  /** @type {Field[][]} */
  #lines = [];

  constructor() {
    this.scroller = byId("state");
    setLengths(this.scroller, { name: LIST_NAME });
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
    const columns = Math.max(1, Math.floor(this.scroller.clientWidth / FIELD));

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

  /** How many values of so many characters fit beside a name. @param {number} characters */
  #fitting(characters) {
    return Math.max(
      1,
      Math.floor((this.scroller.clientWidth - LIST_NAME - 20) / (characters * CHARACTER + 8)),
    );
  }

  /**
   * @param {Part & {kind: "array"}} part
   * @param {Int32Array} state
   * @param {Map<number, Change>} changes
   * @param {boolean} wantsAll
   * @returns {Field[]}
   */
  #array({ name, slot, length }, state, changes, wantsAll) {
    const isSmall = state
      .subarray(slot, slot + length)
      .every((value) => value > -100 && value < 1000);
    const digits = isSmall ? 3 : 6;
    const step = [20, 10, 5, 4, 2].find((count) => count <= this.#fitting(digits)) ?? 1;
    return range(0, Math.ceil(length / step)).flatMap((line) => {
      const [first, end] = [line * step, Math.min((line + 1) * step, length)];
      const slots = range(slot + first, slot + end);
      const changed = slots.some((each) => changes.has(each));
      if (!wantsAll && !changed) return [];
      const draw = () => {
        const values = slots.map((each) => {
          const change = changes.get(each);
          const title = `${name}[${each - slot}]${change ? ` was ${change.before}` : ""}`;
          return Object.assign(
            span(classesOf({ value: true, changed: !!change }), String(state[each])),
            { title },
          );
        });
        const field = list("", length > step ? `${name}[${first}…]` : name, values);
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
    const step = this.#fitting(tuple(run.buffered(channel, oldest).values.map(() => 1000)).length);
    return range(0, Math.ceil(length / step)).map((line) => () => {
      const values = range(line * step, Math.min((line + 1) * step, length)).map((index) => {
        const { values, sent } = run.buffered(channel, oldest + index);
        const value = span(classesOf({ value: true, changed: sent === position }), tuple(values));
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
