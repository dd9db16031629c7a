// The current step in full, below the chart, whose rows may be too short for it.

/** @param {number} trace @param {number} position @param {number} [line] */
const address = (trace, position, line) =>
  `#trace=${trace}&step=${position}${line ? `&line=${line}` : ""}`;

/** @param {Run} run @param {number} position @param {number} trace its number, for links */
function showStep(run, position, trace) {
  const lineLink = (/** @type {number} */ line) =>
    link(address(trace, position, line), `line ${line}`);
  const moves = run.moves(position).map((move) => {
    const place = [" ", lineLink(move.line), ...(move.call ? [" via ", lineLink(move.call)] : [])];
    return element("span", "", [run.describe(move), ...(run.inSource ? place : [])]);
  });
  const effects = run
    .assignments(position)
    .map((change) => element("span", "", [`${change.name}: `, ...transition(change)]));
  const message = run.message(position);
  if (message) {
    const label = span(colourOf(message), run.label(message, position));
    effects.unshift(element("span", "", [label, ...otherEnd(run, message, position, trace)]));
  }
  const remarks = run.remarks(position).map(({ kind, text }) => element("div", kind, [text]));
  byId("step").replaceChildren(
    element("div", "", [
      element("b", "", [position ? `Step ${position}` : "Initial state"]),
      ...moves,
    ]),
    ...remarks,
    element("div", "", effects),
  );
}

/**
 * Where a buffered message comes from or goes.
 * @param {Run} run
 * @param {Message} message
 * @param {number} position
 * @param {number} trace
 */
function otherEnd(run, { sent, received }, position, trace) {
  if (sent === received) return [];
  if (received === undefined) {
    return [
      run.recording.loopStart === null
        ? " stays in the buffer"
        : " is in the buffer when the cycle repeats",
    ];
  }
  const [verb, other] = position === sent ? ["received", received] : ["sent", sent];
  return [` ${verb} in `, link(address(trace, other), `step ${other}`)];
}
