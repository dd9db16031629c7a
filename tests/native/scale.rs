//! Models that are large in one way each.

use crate::agreement::agree;
use crate::parse;

pub fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

pub fn process(name: &str, transitions: &str) -> String {
    format!("process {name} {{ state s; init s; trans {transitions}; }}\n")
}

fn agrees(text: &str, states: usize) {
    assert_eq!(agree(&parse(text), states, |native| native), 0);
}

#[test]
fn a_sum_of_thousands_of_terms_compiles() {
    let sum = joined(5000, " + ", |term| format!("a[{}]", term % 7));
    let step = format!("s -> s {{ effect a[i] = ({sum} + 1) % 5, i = (i + 1) % 7; }}");
    agrees(&format!("byte i, a[7]; {} system async;", process("P", &step)), 20);
}

#[test]
fn a_guard_of_thousands_of_alternating_connectives_compiles() {
    let guard = joined(1000, " or ", |term| format!("x == {} and y != {}", term % 50, term % 3));
    let step = format!("s -> s {{ guard {guard}; effect x = x + 1, y = x % 3; }}");
    agrees(&format!("byte x, y = 1; {} system async;", process("P", &step)), 20);
}

#[test]
fn a_long_list_of_writes_to_one_array_compiles() {
    let effects =
        joined(300, ", ", |k| format!("a[(i + {k}) % 200] = (a[(i * {k}) % 200] + 1) % 9"));
    let step = format!("s -> s {{ effect {effects}, i = (i + 1) % 100; }}");
    agrees(&format!("byte i, a[200]; {} system async;", process("P", &step)), 20);
}

#[test]
fn the_longest_array_is_indexed_to_its_end() {
    let step = "s -> s { effect a[32767 - i * 499] = i - 5, i = (i + 1) % 60; }";
    agrees(&format!("int a[32768]; byte i; {} system async;", process("P", step)), 4);
}

#[test]
fn a_state_may_have_seventy_thousand_successors() {
    let senders =
        joined(265, ", ", |k| format!("s -> s {{ sync c!{}; effect y = {}; }}", k % 256, k % 2));
    let receivers = joined(265, ", ", |_| "s -> s { sync c?x; }".to_owned());
    let processes = process("P", &senders) + &process("Q", &receivers);
    agrees(&format!("byte x, y; channel c; {processes} system async;"), 1);
}

#[test]
fn a_process_may_be_cut_into_several_functions() {
    let states = joined(1500, ", ", |k| format!("s{k}"));
    let steps =
        joined(1500, ", ", |k| format!("s{k} -> s{} {{ effect x = {}; }}", (k + 1) % 1500, k % 9));
    agrees(
        &format!("byte x; process P {{ state {states}; init s0; trans {steps}; }} system async;"),
        1501,
    );
}

#[test]
fn a_long_effect_may_use_a_variable_for_values_that_no_state_has() {
    let effects = joined(400, ", ", |k| format!("v{k} = (v{k} + t) % 3, t = t + 7"));
    let step = format!("s -> s {{ guard t == 0; effect {effects}, t = 0; }}");
    let variables = joined(400, ", ", |k| format!("v{k}"));
    agrees(&format!("int t; byte {variables}; {} system async;", process("P", &step)), 5);
}

#[test]
fn a_long_buffer_fills_and_drains_in_order() {
    let text = "int n, m; byte x; channel {int, byte} q[130];
        process P { state fill, drain; init fill; trans
            fill -> fill { sync q!{n - 9, n % 7}; effect n = n + 1; },
            fill -> drain { guard n == 130; },
            drain -> drain { sync q?{m, x}; }; }
        system async;";
    agrees(text, 300);
}

#[test]
fn a_committed_location_holds_up_every_function() {
    let process = |k| {
        format!(
            "process P{k} {{ state a, b; init a; commit b;
             trans a -> b {{ guard {k} % 100 == 99; }}, b -> a {{}}, a -> a {{ guard {k} % 100 == 0; }}; }}"
        )
    };
    agrees(&(joined(500, "", process) + "system async;"), 10);
}

#[test]
fn conditions_may_be_nested_in_conditions() {
    let nested = (0..40).fold("x".to_owned(), |inner, k| {
        format!("if ({inner} < {k} % 5) {{ x }} else {{ a[x] + 1 }}")
    });
    let step = format!("s -> s {{ effect a[x] = ({nested}) % 5, x = (x + 1) % 7; }}");
    agrees(&format!("byte x, a[7]; {} system async;", process("P", &step)), 20);
}

#[test]
fn a_large_expression_may_be_nested_deeply() {
    let sum = joined(1100, " + ", |term| format!("a[{}]", term % 7));
    let nested = format!("{}{sum}{}", "i + (".repeat(120), ")".repeat(120));
    let step = format!("s -> s {{ effect a[i] = ({nested} + 1) % 5, i = (i + 1) % 7; }}");
    agrees(&format!("byte i, a[7]; {} system async;", process("P", &step)), 10);
}
