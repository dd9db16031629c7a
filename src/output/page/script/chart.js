// The sequence chart: a lane for each process, and a row for each step and each remark.

const CHART_ROW = 30;
/** The least width of the column that says what a step does. */
const SAYS = 230;
/** Lanes grow beyond this only once that column has twice its least width. */
const ROOMY_LANE = 150;
const [NARROWEST_LANE, WIDEST_LANE] = [22, 190];

class Chart {
  /** @type {Run} */
  run;
  position = 0;
  /** The row of each remark, which follows that of its step. */
  remarkRows = range(0, 0);
  remarkPositions = range(0, 0);
  /** @type {Int8Array} */
  tracks;
  lane = 0;
  /** The distance between two tracks. */
  spacing = 0;
  gutter = 0;
  says = SAYS;
  /** Whether the lanes are too narrow for the names of locations. */
  dots = false;

  /** @param {Run} run @param {(position: number) => void} go */
  constructor(run, go) {
    this.run = run;
    this.tracks = assignTracks(run);
    this.scroller = byId("chart");
    this.rows = new Rows(this.scroller, CHART_ROW, 20, (first, end) => this.#draw(first, end));
    this.scroller.addEventListener(
      "scroll",
      () => (byId("lanes").scrollLeft = this.scroller.scrollLeft),
    );
    this.scroller.addEventListener("click", ({ target }) => {
      const row = /** @type {Element} */ (target).closest("[data-step]");
      if (row) go(Number(row.getAttribute("data-step")));
    });
  }

  /** Fits the lanes of a run to the pane. @param {Run} run */
  lay(run) {
    const { lanes, moves, parts, remarks } = run.recording;
    if (run !== this.run) [this.run, this.tracks] = [run, assignTracks(run)];
    this.remarkPositions = remarks.map((remark) => remark.position);
    this.remarkRows = remarks.map((remark, index) => remark.position + index + 1);

    const view = this.scroller.clientWidth;
    this.gutter = Math.ceil(Math.max(4, String(run.end).length) * CHARACTER) + 22;
    this.says = Math.min(SAYS, Math.floor(view / 3));
    const room = view - this.gutter - this.says;
    const share = Math.max(Math.min(room / lanes.length, ROOMY_LANE), (room - SAYS) / lanes.length);
    this.lane = clamp(2 * Math.floor(share / 2), NARROWEST_LANE, WIDEST_LANE);
    const letters = longest(moves.map((move) => move.to));
    this.dots = this.lane < clamp(letters, 3, 8) * CHARACTER + 40;
    this.spacing = clamp((this.lane - this.#width(letters)) / 4 - 5, 1.5, 9);
    const track = this.lane * lanes.length;
    const width = Math.max(view, this.gutter + track + this.says);
    setLengths(byId("trace"), { view, width, track, lane: this.lane, gutter: this.gutter });
    this.scroller.classList.toggle("dots", this.dots);

    const names = lanes.map(({ name, observer }) => {
      return Object.assign(element("b", classesOf({ observer }), [name]), { title: name });
    });
    const isTight =
      Math.min(longest(lanes.map((lane) => lane.name)), 14) * CHARACTER + 4 > this.lane;
    byId("lanes").classList.toggle("upright", isTight);
    byId("lanes").replaceChildren(
      element("div", "row", [span("gutter", "step"), ...names, span("says", "effect")]),
    );
    const idle = parts.filter((part) => part.kind === "location").length - lanes.length;
    byId("idle").textContent = idle
      ? `${lanes.length} of ${lanes.length + idle} processes move`
      : "";
  }

  /** @param {number} position */
  show(position) {
    this.position = position;
    this.rows.show(this.#rowOf(this.run.end + 1), [this.#rowOf(position)]);
    const { lanes } = this.run.recording;
    const moving = this.run
      .moves(position)
      .map(({ lane }) => lane)
      .filter((lane) => !lanes[lane].observer);
    byId("lanes")
      .querySelectorAll("b")
      .forEach((name, lane) => name.classList.toggle("moving", moving.includes(lane)));
    const room = this.scroller.clientWidth - this.gutter - this.says;
    // If not all fit, the first is shown.
    this.scroller.scrollLeft = moving.reduceRight(
      (left, lane) => clamp(left, (lane + 2) * this.lane - room, (lane - 1) * this.lane),
      this.scroller.scrollLeft,
    );
  }

  /** @param {number} position */
  #rowOf(position) {
    return position + countBelow(this.remarkPositions, position);
  }

  /** @param {number} row */
  #positionOf(row) {
    return row - countBelow(this.remarkRows, row + 1);
  }

  /** @param {number} first @param {number} end */
  #draw(first, end) {
    const rows = range(first, end).map((row) => {
      const position = this.#positionOf(row);
      const remark = row > this.#rowOf(position) && this.run.recording.remarks[row - position - 1];
      const made = remark ? this.#remark(remark) : this.#step(position);
      const start = this.run.recording.loopStart ?? Infinity;
      made.classList.toggle("looping", position > start || (!!remark && remark.kind === "cycle"));
      made.dataset.step = String(position);
      return made;
    });
    /** @type {Geometry} */
    const geometry = {
      lane: this.lane,
      width: this.lane * this.run.recording.lanes.length,
      y: (position) => (clamp(this.#rowOf(position), first - 2, end + 1) - first + 0.5) * CHART_ROW,
      track: (sent) => this.tracks[sent] * this.spacing,
      radius: (position, lane) => {
        const move = this.run.moves(position).find((each) => each.lane === lane);
        return this.#width(move?.to.length ?? 0) / 2;
      },
    };
    const messages = messagesBetween(this.run, this.#positionOf(first), this.#positionOf(end - 1));
    const arrows = messages.map((message) => arrow(this.run, message, geometry, this.position));
    return [...rows, shape("svg", { width: 1, height: 1 }, arrows)];
  }

  /** @param {Remark} remark */
  #remark({ kind, text }) {
    return element("div", "row", [
      span("gutter", ""),
      Object.assign(span(`remark ${kind}`, text), { title: text }),
    ]);
  }

  /** @param {number} position */
  #step(position) {
    const { run } = this;
    const [moves, message, faulty] = [
      run.moves(position),
      run.message(position),
      run.goesWrong(position),
    ];
    const says = [];
    if (position === 0) says.push(span("mover", "initial state"));
    if (this.dots && moves.length) {
      says.push(span("mover", `${run.recording.lanes[moves[0].lane].name}.${moves[0].to}`));
    }
    const actions = moves.flatMap(({ label, selected }) => `${label} ${selected}`.trim() || []);
    if (actions.length) says.push(span("action", actions.join(", ")));
    // The arrow names the message where it is sent.
    if (message && message.sent < position)
      says.push(span(colourOf(message), run.label(message, position)));
    if (faulty) says.push(span("fault", "goes wrong"));
    says.push(span("", this.#assignments(position)));

    const nodes =
      position > 0 ? moves.map((move) => this.#node(move, run.describe(move))) : this.#starts();
    return element("div", classesOf({ row: true, current: position === this.position, faulty }), [
      span("gutter", faulty ? "!" : String(position)),
      element("span", "track", nodes),
      element("span", "says", says),
    ]);
  }

  /**
   * What a step assigns. A process that moves alone need not be named before its own variables.
   * @param {number} position
   */
  #assignments(position) {
    const lanes = this.run.moves(position).map((move) => this.run.recording.lanes[move.lane]);
    const movers = lanes.filter((lane) => !lane.observer);
    const own = movers.length === 1 ? `${movers[0].name}->` : "";
    const assignments = this.run.assignments(position).slice(0, 20);
    return assignments
      .map(({ name, after }) => `${name.slice(name.startsWith(own) ? own.length : 0)} = ${after}`)
      .join(", ");
  }

  /** Where each process starts. */
  #starts() {
    const { lanes, parts, initial } = this.run.recording;
    const starts = new Map(
      parts
        .filter((part) => part.kind === "location")
        .map((part) => [part.name, shown(part, initial[part.slot])]),
    );
    return lanes.map(({ name }, lane) => {
      const to = starts.get(name) ?? "";
      return this.#node({ lane, to, accepting: false }, `${name} starts at ${to}`);
    });
  }

  /** @param {Pick<Move, "lane" | "to" | "accepting">} move @param {string} title */
  #node({ lane, to, accepting }, title) {
    const { observer } = this.run.recording.lanes[lane];
    const node = span(classesOf({ node: true, observer, accepting }), this.dots ? "" : to);
    node.title = title;
    node.style.width = `${this.#width(to.length)}px`;
    node.style.left = `${(lane + 0.5) * this.lane - this.#width(to.length) / 2 - 0.5}px`;
    return node;
  }

  /** The width of the node for a name of this length. @param {number} letters */
  #width(letters) {
    return this.dots ? 10 : Math.min(Math.ceil(letters * CHARACTER) + 14, this.lane - 26);
  }
}
