//! The best peer's figures over ours: in the mean, and on each formula.

use super::{StudyPage, cells};
use crate::report::data::{CaseKind, Measure, Method};
use crate::report::document::{Cell, Content};
use crate::report::metrics::{self, Ratio};

/// Each measure, what a ratio of it says, and who is best at it.
const RATIOS: [(Measure, &str, &str); 2] = [
    (Measure::Time, "Times faster", "fastest peer"),
    (Measure::Memory, "Times less memory", "leanest peer"),
];

const AUTO: &str = "auto is not the paper's algorithm. It is dvecheck's default, which first tries \
                    random walks and then chooses a method of its own; the paper's are rg and rpg.";

pub fn add(page: &mut StudyPage) {
    let methods = page.study.methods();
    let ours: Vec<_> = methods.iter().copied().filter(|method| method.is_original()).collect();
    if methods.iter().any(|method| method.is_peer()) && !ours.is_empty() {
        page.section("Against the best peer");
        headline(page, &ours);
        each_formula(page, &ours);
    }
}

fn headline(page: &mut StudyPage, ours: &[&Method]) {
    let caption = "The best peer's figure over ours, in the geometric mean";
    let mut table = page.new_table("headline", caption);
    table.labels(&["Formulas", "Algorithm", "Whose"]);
    table.numbers(&["Count"]).numbers(&RATIOS.map(|(_, title, _)| title));
    for (kind, &method) in CaseKind::ALL.into_iter().flat_map(|k| ours.iter().map(move |m| (k, m)))
    {
        let cases = page.study.cases.iter().filter(|case| case.kind() == Some(kind));
        let ratios: [Vec<Ratio>; 2] = RATIOS.map(|(measure, ..)| {
            cases
                .clone()
                .filter_map(|case| Ratio::of(case, measure, Method::is_peer, method))
                .collect()
        });
        if let count @ 1.. = ratios[0].len() {
            let is_the_papers = method.is_ours("rg") || method.is_ours("rpg");
            let whose = if is_the_papers { "the paper's" } else { "not the paper's" };
            let labels = [kind.name().into(), method.label(), whose.into(), count.to_string()];
            let means = ratios.map(|ratios| cells::ratio(Ratio::mean(&ratios)));
            table.rows.push(labels.into_iter().map(Cell::from).chain(means).collect());
        }
    }
    table.note("Below 1 the peer wins, and our losses are in bold. A mean covers the formulas that both finished.");
    table.note("Our times include compiling the model, and the peers' do not.");
    table.notes.extend(ours.iter().any(|method| method.is_ours("auto")).then(|| AUTO.to_owned()));
    if !table.rows.is_empty() {
        page.add_and_print(cells::with_key(table));
    }
}

fn each_formula(page: &mut StudyPage, ours: &[&Method]) {
    let mut table = page.new_table("ratios", "The best peer's figure over ours");
    table.labels(&["Formula", "Verdict"]);
    let labels: Vec<_> = ours.iter().map(|method| method.label()).collect();
    for (_, group, best) in RATIOS {
        table.under(group, Content::Label, &[best]).under(group, Content::Number, &labels);
    }
    for case in &page.study.cases {
        let mut row = vec![case.label().into(), cells::verdict(case)];
        for (measure, ..) in RATIOS {
            row.push(cells::number(metrics::best(case, measure, Method::is_peer), |b| b.0.label()));
            row.extend(
                ours.iter().map(|m| cells::ratio(Ratio::of(case, measure, Method::is_peer, m))),
            );
        }
        table.rows.push(row);
    }
    table.note("Our losses are in bold.");
    page.add_and_print_unless_wide(table);
}
