//! The pieces of text that several families share.

/// Replaces each `$name` in a template. DVE is full of braces, which would clutter `format!`.
pub(super) fn fill(template: &str, values: &[(&str, &dyn ToString)]) -> String {
    let replace = |text: String, (name, value): &(&str, &dyn ToString)| {
        text.replace(&format!("${name}"), &value.to_string())
    };
    values.iter().fold(template.to_owned(), replace)
}

pub(super) fn list<T>(
    items: impl IntoIterator<Item = T>,
    separator: &str,
    write: impl FnMut(T) -> String,
) -> String {
    items.into_iter().map(write).collect::<Vec<_>>().join(separator)
}

/// A copy of the template for each of `n` processes, with `$i` its number and `$next` the
/// number of its neighbour in a ring.
pub(super) fn for_each_process(n: usize, separator: &str, template: &str) -> String {
    list(0..n, separator, |i| fill(template, &[("i", &i), ("next", &((i + 1) % n))]))
}

/// A model of `n` equal processes. The declarations write `$n` for their number.
pub(super) fn symmetric_model(n: usize, declarations: &str, process: &str) -> String {
    fill(declarations, &[("n", &n)]) + &for_each_process(n, "", process)
}

/// The paper's formulas for a lock. The first is there only if a location counts as `waiting`.
pub(super) fn mutual_exclusion_properties(n: usize, waiting: Option<&str>) -> String {
    let mut definitions = for_each_process(n, "", "#define cs_$i (P_$i.CS)\n");
    let mut properties = Vec::new();
    if let Some(location) = waiting {
        definitions += &format!("#define wait_0 (P_0.{location})\n");
        let formula = "(wait_0 and (-cs_0)) ==> (cs_0)";
        properties.push(("once process 0 asks for the lock, it gets it", formula));
    }
    properties.push(("process 0 gets the lock again and again", "(-cs_0) ==> (cs_0)"));
    let anyone = format!("A[]<>({})", for_each_process(n, " or ", "cs_$i"));
    properties.push(("again and again, some process gets the lock", &anyone));

    let numbered = list((1..).zip(properties), "", |(number, (meaning, formula))| {
        format!("\n// F{number}: {meaning}.\n#property {formula}\n")
    });
    definitions + &numbered
}
