// The source, with the lines of the current step and of the dead transitions marked.

/** @typedef {{line: number, dead: string[], total: number, partly: boolean, inSome?: true}} DeadLine */

const KEYWORDS =
  "accept|and|assert|async|byte|channel|commit|const|effect|false|guard|imply|init|int|not|or|" +
  "process|property|state|sync|system|trans|true";
/** These may be names too, so what follows them decides. */
const CONTEXTUAL =
  /(?:exists|for|forall|if|len|sum)(?=\s*\()|else(?=\s*\{)|fair\s+(?:strong|weak)|/.source +
  /(?:enum|expression|input|key|ltl|select)(?=\s+\w)/.source;
const TOKEN = new RegExp(`//.*|/\\*.*?(?:\\*/|$)|\\b(?:${KEYWORDS}|${CONTEXTUAL})\\b`, "gs");
/** A longer line is cut, since browsers choke on one of megabytes. */
const LONGEST_LINE = 10_000;

class SourcePane {
  /** The classes of the lines that are marked now. @type {Map<number, string>} */
  #marks = new Map();
  /** The line that the reader has asked for since the last step, or 0. */
  sought = 0;

  /** @param {string} text @param {DeadLine[]} coverage */
  constructor(text, coverage) {
    this.lines = text.replace(/\n$/, "").split("\n");
    this.inComment = commentedStarts(this.lines);
    this.coverage = new Map(coverage.map((each) => [each.line, each]));
    const deadLines = coverage.filter(({ dead }) => dead.length);
    this.deadNumbers = deadLines.map(({ line }) => line);
    /** The row of each annotation, which follows that of its line. */
    this.annotationRows = deadLines.map(({ line }, index) => line + index);
    this.count = this.lines.length + deadLines.length;
    setLengths(byId("source"), { gutter: String(this.lines.length).length * CHARACTER + 24 });
    // With this much to spare, the browser's own search sees all of a usual model.
    this.rows = new Rows(byId("source"), 19, 300, (first, end) =>
      range(first, end).map((row) => this.#row(row)),
    );
    this.rows.show(this.count);
    byId("dead").hidden = deadLines.length === 0;
    byId("dead").addEventListener("click", () => {
      this.seek(this.deadNumbers[countBelow(this.deadNumbers, this.sought + 1) % deadLines.length]);
    });
  }

  /** @param {Run} run @param {number} position */
  show(run, position) {
    const before = [...this.#marks.keys(), this.sought];
    this.sought = 0;
    this.#marks.clear();
    if (run.inSource) {
      for (const line of run.remarks(position).flatMap(({ lines }) => lines))
        this.#marks.set(line, "current wrong");
      for (const line of run.moves(position).flatMap(({ lines }) => lines)) {
        if (!this.#marks.has(line))
          this.#marks.set(line, run.goesWrong(position) ? "current wrong" : "current");
      }
    }
    const marked = [...this.#marks.keys()].map((line) => this.#rowOf(line));
    this.rows.update([...before.map((line) => this.#rowOf(line)), ...marked], marked);
  }

  /** @param {number} line */
  seek(line) {
    this.sought = line;
    this.rows.show(this.count, [this.#rowOf(line)]);
  }

  /** @param {number} line */
  #rowOf(line) {
    return line - 1 + countBelow(this.deadNumbers, line);
  }

  /** @param {number} row */
  #row(row) {
    const line = row + 1 - countBelow(this.annotationRows, row + 1);
    const found = this.coverage.get(line);
    const coverage = !found ? "" : found.partly ? "partly" : "dead";
    const text = shortened(this.lines[line - 1], LONGEST_LINE);
    if (found && row > this.#rowOf(line)) {
      const indent = span("", /^\s*/.exec(text)?.[0] ?? "");
      return element("div", `row ${coverage}`, [
        span("gutter", ""),
        indent,
        span("annotation", annotation(found)),
      ]);
    }
    const sought = classesOf({ sought: line === this.sought });
    const classes = `row ${coverage} ${this.#marks.get(line) ?? ""} ${sought}`;
    return element("div", classes, [
      span("gutter", String(line)),
      element("span", "", coloured(text, this.inComment[line - 1])),
    ]);
  }
}

/** @param {DeadLine} line */
function annotation({ dead, total, inSome }) {
  if (inSome) return shortened(`↑ never fired: ${dead.join("; ")}`, LONGEST_LINE);
  if (dead.length === total)
    return total === 1 ? "↑ never fired" : `↑ none of these ${total} fired`;
  return shortened(`↑ ${dead.length} of ${total} never fired: ${dead.join(", ")}`, LONGEST_LINE);
}

/** Whether each line starts within a comment. @param {string[]} lines */
function commentedStarts(lines) {
  let isOpen = false;
  return lines.map((line) => {
    const wasOpen = isOpen;
    if (wasOpen || line.includes("/*")) {
      const last = (wasOpen ? `/* ${line}` : line).match(TOKEN)?.at(-1) ?? "";
      isOpen = last.startsWith("/*") && !last.slice(2).endsWith("*/");
    }
    return wasOpen;
  });
}

/**
 * A line with its keywords and comments set off.
 * @param {string} line
 * @param {boolean} inComment
 */
function coloured(line, inComment) {
  const opener = inComment ? "/* " : "";
  const text = opener + line.replace(/[\0-\b\n-\x1f\x7f-\x9f]/g, "\ufffd");
  const pieces = [];
  let done = opener.length;
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    const start = Math.max(index, done);
    pieces.push(
      text.slice(done, start),
      span(token[0] === "/" ? "comment" : "keyword", text.slice(start, index + token.length)),
    );
    done = index + token.length;
  }
  return [...pieces, text.slice(done)];
}
