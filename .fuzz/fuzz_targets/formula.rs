#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    dvecheck_fuzz::exercise::properties(bytes);
    dvecheck_fuzz::exercise::quantified_properties(bytes);
});
