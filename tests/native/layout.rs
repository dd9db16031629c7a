//! States take the bits that they need.

use dvecheck::internals::dve::ModelSpace;
use dvecheck::internals::native::Native;
use dvecheck::internals::space::StateSpace;

use crate::{MONITOR, parse};

fn looping(declarations: &str, transition: &str) -> Native<'static> {
    let text = format!(
        "{declarations} process P {{ state s; init s; trans s -> s {{ {transition} }}; }} system async;"
    );
    Native::compile(&parse(&text), &[], &MONITOR).unwrap()
}

#[test]
fn a_variable_that_never_changes_takes_no_bits() {
    assert_eq!(looping("int x = 300, a[50]; byte y = 7;", "effect y = 7;").state_bits(), 0);
}

#[test]
fn a_guard_bounds_a_counter() {
    assert_eq!(looping("int x;", "guard x < 7; effect x = x + 1;").state_bits(), 3);
    assert_eq!(looping("int x;", "guard x < 1000; effect x = x + 1;").state_bits(), 10);
}

#[test]
fn the_condition_of_an_if_bounds_a_counter() {
    for effect in ["x = if (x < 7) { x + 1 } else { 0 }", "if (x < 7) { x = x + 1 } else { x = 0 }"]
    {
        assert_eq!(looping("int x;", &format!("effect {effect};")).state_bits(), 3);
    }
}

#[test]
fn an_enumeration_bounds_its_variables() {
    let declarations = "enum Colour { red, green, blue } Colour x, v[3];";
    assert_eq!(looping(declarations, "effect x = x + 1, v[x] = v[0] + 1;").state_bits(), 8);
}

#[test]
fn a_negative_range_is_offset() {
    assert_eq!(looping("int x = 1;", "guard x > -2; effect x = x - 1;").state_bits(), 2);
}

#[test]
fn a_byte_that_is_only_given_small_numbers_and_255_wraps() {
    assert_eq!(looping("byte x = 255;", "effect x = 2;").state_bits(), 2);
}

#[test]
fn a_valuation_outside_the_ranges_has_no_state() {
    let native = looping("byte x;", "effect x = (x + 1) % 3;");
    assert!(native.encode(&[2, 0]).is_some());
    assert!(native.encode(&[3, 0]).is_none());
    assert!(native.encode(&[2]).is_none());
}

/// Twenty counters that only a sample can bound, since their flags say when they may grow.
fn toggles(rest: u8, raise: &str, lower: &str) -> Native<'static> {
    let process = |i| {
        format!(
            "process P{i} {{ byte x = {rest}; state low, high; init low;
             trans low -> high {{ effect x = {raise}; }}, high -> low {{ effect x = {lower}; }}; }}"
        )
    };
    let text = (0..20).map(process).collect::<String>() + "system async;";
    Native::compile(&parse(&text), &[], &MONITOR).unwrap()
}

#[test]
fn a_sample_narrows_what_the_analysis_cannot_and_leaves_a_bit_free() {
    assert_eq!(toggles(0, "x + 1", "x - 1").state_bits(), 63);
}

#[test]
fn a_byte_that_uses_255_for_nobody_stays_narrow() {
    assert_eq!(toggles(255, "(x + 2) % 256", "(x + 254) % 256").state_bits(), 63);
}
