// The controls, and the address of a step: `#trace=2&step=14`, with `line=30` for the source.

/**
 * @typedef {{title: string, subject: string, inSource: boolean, recording: Recording}} Shown
 * @typedef {{source: string, deadLines: DeadLine[], traces: Shown[]}} Data
 */

/** The buttons that lead to remarks, by the remarks' kinds. @type {Record<string, string>} */
const LANDMARKS = {
  claim: "Claim",
  cycle: "Cycle",
  deadlock: "Deadlock",
  assertion: "Assertion",
  fault: "Fault",
};

class Player {
  /** The number of the trace, from 1. */
  trace = 1;
  position = 0;
  #timer = 0;

  /** @param {Shown[]} traces @param {SourcePane} source */
  constructor(traces, source) {
    this.traces = traces;
    this.source = source;
    this.run = new Run(traces[0].recording, traces[0].inSource);
    this.chart = new Chart(this.run, (position) => this.move(position));
    this.state = new StatePane();
    traces.forEach(({ title, subject }, index) => {
      byId("choice").append(new Option(shortened(`${title}: ${subject}`, 160), String(index + 1)));
    });
    this.#listen();
  }

  /** @param {number} trace @param {number} position */
  open(trace, position) {
    if (trace !== this.trace && this.traces[trace - 1]) {
      this.trace = trace;
      this.run = new Run(this.traces[trace - 1].recording, this.traces[trace - 1].inSource);
    }
    const { end, recording } = this.run;
    inputById("choice").value = String(this.trace);
    inputById("slider").max = inputById("number").max = String(end);
    byId("number").style.setProperty("--digits", String(String(end).length));
    byId("length").textContent = `of ${end.toLocaleString("en")}`;
    const links = document.querySelectorAll("a.trace");
    links.forEach((each, index) => (each.ariaCurrent = index + 1 === this.trace ? "true" : null));
    const kinds = new Set(recording.remarks.map(({ kind }) => kind));
    byId("landmarks").replaceChildren(...[...kinds].map((kind) => this.#landmark(kind)));
    this.chart.lay(this.run);
    this.#show(position);
  }

  /**
   * Goes to a step at the reader's word, and makes the address name it.
   * @param {number} position
   */
  move(position) {
    this.#show(position);
    // Browsers refuse an address that changes as fast as a key repeats.
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.setAddress(), 200);
  }

  setAddress() {
    history.replaceState(null, "", address(this.trace, this.position, this.source.sought));
  }

  /** @param {number} wanted */
  #show(wanted) {
    const position = (this.position = clamp(Math.trunc(wanted) || 0, 0, this.run.end));
    inputById("slider").value = inputById("number").value = String(position);
    this.chart.show(position);
    this.state.show(this.run, position);
    this.source.show(this.run, position);
    showStep(this.run, position, this.trace);
  }

  /** A button that goes round the remarks of one kind. @param {string} kind */
  #landmark(kind) {
    const positions = this.run.recording.remarks
      .filter((each) => each.kind === kind)
      .map((each) => each.position);
    const button = element("button", kind, [LANDMARKS[kind]]);
    button.addEventListener("click", () =>
      this.move(positions.find((each) => each > this.position) ?? positions[0]),
    );
    return button;
  }

  #listen() {
    /** @type {[id: string, event: string, goal: () => number][]} */
    const controls = [
      ["first", "click", () => 0],
      ["back", "click", () => this.position - 1],
      ["forth", "click", () => this.position + 1],
      ["last", "click", () => this.run.end],
      ["slider", "input", () => Number(inputById("slider").value)],
      ["number", "change", () => Number(inputById("number").value)],
    ];
    for (const [id, event, goal] of controls)
      byId(id).addEventListener(event, () => this.move(goal()));
    for (const id of ["filter", "changed"]) {
      byId(id).addEventListener("input", () => this.state.show(this.run, this.position));
    }
    byId("choice").addEventListener("change", () => {
      this.open(Number(inputById("choice").value), 0);
      this.move(0);
      revealVerdict();
    });
    document.addEventListener("keydown", (event) => this.#press(event));
  }

  /**
   * The keys that scroll the page move through the trace only while the chart has the focus.
   * @param {KeyboardEvent} event
   */
  #press(event) {
    const focus = document.activeElement;
    const isTaken = focus?.matches("#number, #filter, #slider, #source");
    if (isTaken || event.altKey || event.ctrlKey || event.metaKey) return;
    const page = this.chart.rows.page;
    /** @type {Record<string, number>} */
    const strides = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity };
    if (focus === this.chart.scroller)
      Object.assign(strides, { ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page });
    if (!(event.key in strides)) return;
    event.preventDefault();
    this.move(this.position + strides[event.key]);
  }
}

/** Scrolls the verdicts, but not the window, to that of the current trace. */
function revealVerdict() {
  const [results, verdict] = [
    byId("results"),
    document.querySelector("article:has([aria-current])"),
  ];
  if (!verdict) return;
  const [outer, inner] = [results, verdict].map((each) => each.getBoundingClientRect());
  results.scrollTop += Math.min(Math.max(0, inner.bottom - outer.bottom), inner.top - outer.top);
}

function start() {
  /** @type {Data} */
  const data = JSON.parse(byId("data").textContent ?? "");
  byId("viewer").hidden = byId("theme").hidden = false;
  byId("viewer").classList.toggle("bare", data.traces.length === 0);
  const source = new SourcePane(data.source, data.deadLines);
  const player = data.traces.length ? new Player(data.traces, source) : null;
  player?.open(1, 0);
  revealVerdict();

  /** @param {string} fragment */
  const follow = (fragment) => {
    const asked = new URLSearchParams(fragment.slice(1));
    if (player && (asked.has("trace") || asked.has("step"))) {
      player.open(Number(asked.get("trace") ?? 1), Number(asked.get("step")));
      revealVerdict();
      byId("trace").scrollIntoView({ block: "nearest" });
    }
    if (asked.has("line")) {
      source.seek(Number(asked.get("line")) || 1);
      player?.setAddress();
      byId("listing").scrollIntoView({ block: "nearest" });
    }
  };
  follow(location.hash);
  addEventListener("hashchange", () => follow(location.hash));
  // A link to the present address changes nothing, but the reader may have scrolled away.
  document.addEventListener("click", ({ target }) => {
    if (target instanceof HTMLAnchorElement && target.hash === location.hash) follow(location.hash);
  });
  new ResizeObserver(() => {
    const { sought } = source;
    source.rows.show(source.count);
    player?.open(player.trace, player.position);
    if (sought) source.seek(sought);
  }).observe(byId("viewer"));
  byId("theme").addEventListener("click", () => {
    const { style } = document.documentElement;
    const isDark = style.colorScheme
      ? style.colorScheme === "dark"
      : matchMedia("(prefers-color-scheme: dark)").matches;
    style.colorScheme = isDark ? "light" : "dark";
  });
}

start();
