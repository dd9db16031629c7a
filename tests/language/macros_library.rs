//! DiVinE's own macros.

use crate::dve::{Model, Source};
use crate::macros::{assert_expansions, expand, read};
use crate::support::explore;

fn model(text: &str) -> Model {
    read(&Source::new("test.mdve", text), "").unwrap().1
}

#[test]
fn a_loop_repeats_its_body_and_restores_its_variable() {
    assert_expansions(&[
        ("forloop(i,1,3,`i')i forloop(i,2,1,`i')|", "123i |"),
        ("define(i,7)define(N,2)forloop(i,-1,`N'-1,`[i]')i", "[-1][0][1]7"),
        ("forloop(i,1,2,`i<forloop(i,i,3,`i')>i ')", "1<123>1 2<23>2 "),
        ("myloop(`i',1,3,`a`'i',`+i,')|myloop(i,5,2,`i',`,')|", "a1 +1,a2 +2,a3 |2 |"),
        ("define(N,3)forallx(`(x)')x", "(0)(1)(2)x"),
        ("eval(myloop(i,1,4,`i',`*'))", "24"),
        ("forloop(i,2147483646,2147483647,`i ')", "2147483646 2147483647 "),
    ]);
}

#[test]
fn a_default_yields_to_an_earlier_definition() {
    assert_expansions(&[
        ("default(N,1)default(N,2)default(`N',3)N", "1"),
        ("define(C,naive)default(C,a)C", "naive"),
        ("default(top,4)top", "4"),
    ]);
}

#[test]
fn a_macro_that_needs_arguments_is_a_plain_word_without_them() {
    let words = "state empty, full, top, front, queue, default, push, forloop;";
    assert_expansions(&[(words, words), ("bool b = true + false;", "byte b = 1 + 0;")]);
}

#[test]
fn a_stack_gives_back_the_newest_value_and_a_queue_the_oldest() {
    for (kind, next, remove, expected) in
        [("stack", "top", "pop", [4, 5, 0, 2, 6]), ("queue", "front", "pop_front", [5, 6, 0, 2, 4])]
    {
        let model = model(&format!(
            "{kind}(s, 1 + 2) byte got;
             process P {{ state a, b, c; init a; trans
               a -> b {{ guard empty(s); effect push(s, 4), push(s, 5), push(s, 6); }},
               b -> c {{ guard full(s); effect got = {next}(s), {remove}(s); }}; }}
             system async;"
        ));
        assert_eq!(explore(&model).deadlocks[0][..5], expected, "{kind}");
    }
}

/// What may have arrived, as decimal digits, once 1, 2 and 3 have been sent through a channel.
fn arrivals(channel: &str) -> Vec<i32> {
    let model = model(&format!(
        "int got; define(tr, 8) define(v, 9) {channel} /* Not this system. */
         process S {{ byte n = 1; state s; init s;
           trans s -> s {{ guard n <= 3; sync indir(`c!')n; effect n = n + 1; }}; }}
         process R {{ byte m; state s; init s;
           trans s -> s {{ sync indir(`c?')m; effect got = got * 10 + m; }}; }}
         system async;"
    ));
    let mut arrivals: Vec<_> = explore(&model).deadlocks.iter().map(|state| state[0]).collect();
    arrivals.sort_unstable();
    arrivals.dedup();
    arrivals
}

#[test]
fn each_channel_loses_only_what_it_may() {
    assert_eq!(arrivals("async_channel(c, 1)"), [123]);
    assert_eq!(arrivals("buffer_channel(c, 2)"), [123]);
    assert_eq!(arrivals("loosy_channel(c)"), [0, 1, 2, 3, 12, 13, 23, 123]);
    assert_eq!(arrivals("bounded_loosy_channel(c, 1)"), [2, 12, 13, 23, 123]);
}

#[test]
fn the_processes_of_channels_come_last_in_the_order_of_declaration() {
    let text = "loosy_channel(b) buffer_channel(a, 1) process P { state s; init s; } system async;";
    let names: Vec<_> = model(text).processes.into_iter().map(|process| process.name).collect();
    assert_eq!(names, ["P", "channel_b", "channel_a"]);
    assert_eq!(expand("async_channel(c)").unwrap().trim(), "channel c_in, c_out;");
}
