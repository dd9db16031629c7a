//! What DiVinE 2.5.2 cannot take, however it is written.

use crate::dve::syntax::tokens::tokens;

/// A sentence for each such thing in the text of a model.
pub fn obstacles(text: &str) -> Vec<&'static str> {
    let (mut is_synchronous, mut has_xor, mut has_reserved) = (false, false, false);
    // The processes so far that read another's variable, and whether the current one is among them.
    let (mut readers, mut reads) = (0, false);
    // The current process, those that have accepting locations, and the property process.
    let (mut process, mut accepting, mut property) = ("", Vec::new(), None);
    let mut before = ["", ""];
    for token in tokens(text) {
        is_synchronous |= (before[1], token) == ("system", "sync");
        has_xor |= token == "^";
        has_reserved |= matches!(token, "genbuchi" | "muller" | "rabin" | "streett")
            || (token == "buchi" && before[1] != "accept");
        // The arrow of a transition has a location and a brace after it.
        if before[0] == "->" && token != "{" && !reads {
            (readers, reads) = (readers + 1, true);
        }
        reads &= token != "process";
        match before[1] {
            "process" => process = token,
            "accept" => accepting.push(process),
            "property" => property = Some(token),
            _ => {}
        }
        before = [before[1], token];
    }
    let accepts_nothing = property.is_some_and(|name| !accepting.contains(&name));
    let all = [
        (is_synchronous, "DiVinE 2.5.2 aborts on a synchronous system"),
        (has_xor, "DiVinE's interpreter crashes on the operator `^`"),
        (has_reserved, "DiVinE reserves the names buchi, genbuchi, muller, rabin and streett"),
        (readers > 1, "DiVinE allows `P->x` in only one process of a model"),
        (accepts_nothing, "DiVinE crashes on a property process with no `accept`"),
    ];
    all.into_iter().filter_map(|(is_met, sentence)| is_met.then_some(sentence)).collect()
}
