//! What DiVinE cannot take, however it is written.

use crate::logic::portable::obstacles;

#[test]
fn the_property_process_needs_an_accepting_location() {
    let found = |of_p: &str, of_never: &str, property: &str| {
        obstacles(&format!(
            "process P {{ state a; init a; {of_p} }}
             process Never {{ state q; init q; {of_never} }}
             system async {property};"
        ))
    };
    let crash = ["DiVinE crashes on a property process with no `accept`"];
    assert_eq!(found("", "", "property Never"), crash);
    assert_eq!(found("accept a;", "// accept q;\n", "property Never"), crash);
    assert_eq!(found("", "accept q;", "property Never"), [""; 0]);
    assert_eq!(found("", "", ""), [""; 0]);
}
