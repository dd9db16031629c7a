//! One experiment by one version of the program, at one scale, in one mode, on one kind of machine.

use std::cmp::Reverse;

use super::{Case, Curve, Method, ModelVersion, Runs, distinct, group_by};
use crate::bench::families::Family;
use crate::bench::record::{Experiment, Mode, Record, Scale, Tool};
use crate::report::stats::counted;

/// The shards of a cluster's like nodes make one study. Their hosts keep their cases apart.
#[derive(Debug)]
pub struct Study {
    /// Unique in the report, and the start of the names of its files and tables.
    pub name: String,
    pub title: String,
    /// What its author says of it, in paragraphs.
    pub about: Vec<String>,
    pub setting: Setting,
    /// The store of most rows of `rg`, or else of most rows. A label names any other.
    pub usual_store: String,
    /// The texts of the models that have more than one.
    pub model_versions: Vec<ModelVersion>,
    pub cases: Vec<Case>,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Setting {
    pub experiment: Experiment,
    pub scale: Option<Scale>,
    /// Whether the models belong to no scale, but to our families all the same.
    pub is_other_size: bool,
    pub mode: Mode,
    pub version: String,
    pub cpu_model: String,
    pub cpus: usize,
    /// Of a comparison. A sweep has several.
    pub workers: Option<usize>,
}

impl Setting {
    fn of(record: &Record) -> Self {
        Self {
            experiment: record.experiment,
            scale: record.scale,
            is_other_size: record.scale.is_none() && record.family.is_some(),
            mode: record.mode(),
            version: record.program_version.clone(),
            cpu_model: record.cpu_model.clone(),
            cpus: record.cpus,
            workers: (record.experiment == Experiment::Compare).then_some(record.cores),
        }
    }

    /// How near its models are to the paper's. Greater is nearer.
    fn nearness(&self) -> impl Ord + use<> {
        (self.scale, self.is_other_size)
    }

    /// "4 CPUs (AMD EPYC)".
    pub fn cpus(&self) -> String {
        format!("{} ({})", counted(self.cpus, "CPU"), self.cpu_model)
    }

    /// "2 workers on 4 CPUs (AMD EPYC)".
    pub fn machine(&self) -> String {
        self.workers.map(|n| counted(n, "worker") + " on ").unwrap_or_default() + &self.cpus()
    }
}

impl Study {
    /// Whether it has too many formulas to show one by one.
    pub fn is_wide(&self) -> bool {
        self.cases.len() > 24
    }

    /// Those at the paper's sizes first.
    pub fn all(records: Vec<Record>) -> Vec<Self> {
        let groups = group_by(records, Setting::of).into_iter();
        let mut studies: Vec<_> = groups.map(|(setting, rows)| Self::new(setting, rows)).collect();
        for same_name in studies.chunk_by_mut(|a, b| a.name == b.name).filter(|run| run.len() > 1) {
            for (study, number) in same_name.iter_mut().zip(1..) {
                study.name += &format!("-{number}");
                study.title += &format!(" ({number})");
            }
        }
        studies.sort_by_key(|study| Reverse(study.setting.nearness()));
        studies
    }

    fn new(setting: Setting, records: Vec<Record>) -> Self {
        let noun = if setting.experiment == Experiment::Sweep { "Sweep" } else { "Comparison" };
        let (scale, title) = match setting.scale {
            Some(scale) => (scale.name(), format!("{noun} at {scale} scale")),
            None if setting.is_other_size => {
                ("other", format!("{noun} on built-in models of other sizes"))
            }
            None => ("own", format!("{noun} on chosen models")),
        };
        let name = format!("{}-{scale}{}", setting.experiment, setting.mode.suffix());
        let title = title + &setting.mode.phrase();
        let context = LabelContext::of(&records);
        let cases = group_by(records, |row| {
            let age = context.model_versions.iter().position(|version| version.has(row));
            let identity = (age, row.model_digest.clone(), row.formula.clone(), row.host.clone());
            let family = row.family.as_deref().and_then(Family::named);
            (family, row.model.clone(), row.property, identity)
        });
        let cases =
            cases.into_iter().map(|((family, ..), rows)| context.case(family, rows)).collect();
        let LabelContext { usual_store, model_versions, .. } = context;
        Self { name, title, about: Vec::new(), setting, usual_store, model_versions, cases }
    }

    /// Those that can speak for the paper, which has neither reduction nor fairness. The best come
    /// first: by the paper's sizes, then by CPUs in use, then sweeps, then the latest.
    pub fn best_first(studies: &[Self]) -> Vec<&Self> {
        let mut plain: Vec<_> = studies.iter().filter(|s| s.setting.mode == Mode::PLAIN).collect();
        plain.sort_by_cached_key(|study| {
            let Setting { experiment, cpus, workers, .. } = study.setting;
            let cpus = workers.unwrap_or(cpus).min(cpus);
            let latest = study.records().filter_map(Record::began).max();
            Reverse((study.setting.nearness(), cpus, experiment == Experiment::Sweep, latest))
        });
        plain
    }

    /// The wanted cases, each formula once: of an edited model, that of its latest text.
    pub fn latest(&self, wanted: impl Fn(&Case) -> bool) -> Vec<&Case> {
        let cases: Vec<_> = self.cases.iter().filter(|case| wanted(case)).collect();
        let formulas = cases.chunk_by(|a, b| a.model == b.model && a.property == b.property);
        formulas.filter_map(<[_]>::last).copied().collect()
    }

    /// The method that stands for an algorithm: that which ran on the most formulas, and of
    /// equals that on the compact store.
    pub fn method(&self, tool: Tool, algorithm: &str) -> Option<&Method> {
        let formulas =
            |method: &Method| self.curves().filter(|(_, curve)| curve.method == *method).count();
        let methods = self.methods().into_iter().filter(|method| method.is(tool, algorithm));
        methods.max_by_key(|&method| (formulas(method), method.is_compact()))
    }

    /// The program that made some of its runs: "dvecheck 0.2.0 at fd99d38".
    pub fn program<'a>(&self, runs: impl IntoIterator<Item = &'a Runs>) -> String {
        let ours = runs.into_iter().filter(|runs| !runs.is_of_a_peer());
        let (version, commits) = (&self.setting.version, distinct(ours.map(Runs::commit)));
        if commits.iter().all(Option::is_none) {
            return format!("dvecheck {version}");
        }
        let commits = commits.iter().map(|commit| commit.unwrap_or("an unrecorded commit"));
        format!("dvecheck {version} at {}", commits.collect::<Vec<_>>().join(" and "))
    }

    pub fn runs(&self) -> impl Iterator<Item = &Runs> {
        self.cases.iter().flat_map(Case::runs)
    }

    pub fn records(&self) -> impl Iterator<Item = &Record> {
        self.runs().flat_map(Runs::all)
    }

    /// Every main curve on which something ran, with its case.
    pub fn curves(&self) -> impl Iterator<Item = (&Case, &Curve)> {
        let all = self.cases.iter().flat_map(|case| case.main_curves().map(move |c| (case, c)));
        all.filter(|(_, curve)| curve.was_tried())
    }

    pub fn methods(&self) -> Vec<&Method> {
        distinct(self.curves().map(|(_, curve)| &curve.method))
    }
}

/// What varies within a study, and so has to show in its labels.
struct LabelContext {
    usual_store: String,
    has_several_hosts: bool,
    model_versions: Vec<ModelVersion>,
    tool_versions: Vec<(Tool, String)>,
}

impl LabelContext {
    fn of(records: &[Record]) -> Self {
        let stores = group_by(records, |&row| row.store.as_ref());
        let of_rg = |rows: &[&Record]| rows.iter().filter(|row| row.algorithm == "rg").count();
        let usual_store = (stores.into_iter().filter_map(|(store, rows)| Some((store?, rows))))
            .max_by_key(|(_, rows)| (of_rg(rows), rows.len()));
        let versions = records.iter().filter_map(|row| Some((row.tool, row.tool_version.clone()?)));
        Self {
            usual_store: usual_store.map(|(store, _)| store.clone()).unwrap_or_default(),
            has_several_hosts: records.iter().any(|row| row.host != records[0].host),
            model_versions: ModelVersion::all(records),
            tool_versions: distinct(versions),
        }
    }

    fn case(&self, family: Option<Family>, rows: Vec<Record>) -> Case {
        let Record { experiment, model, property, formula, host, cpus, .. } = rows[0].clone();
        let name = rows.iter().find_map(|row| row.property_name.clone());
        let tag = name.unwrap_or_else(|| format!("F{property}"));
        let mut qualifier = String::new();
        if let Some(version) = self.model_versions.iter().find(|version| version.has(&rows[0])) {
            qualifier += &format!(" [{}]", version.label);
        }
        if self.has_several_hosts {
            qualifier += &format!(" on {host}");
        }
        let mut curves = Vec::<Curve>::new();
        for (method, rows) in group_by(rows, |row| self.method(row)) {
            let points = group_by(rows, |row| row.cores).into_iter();
            let points = points.map(|(workers, rows)| (workers, Runs::new(rows))).collect();
            curves.push(Curve { method, points, is_main: true });
        }
        // A sweep shows the rest where it compares the stores. A comparison has no such place.
        if experiment == Experiment::Sweep {
            for alternatives in curves.chunk_by_mut(|a, b| b.method.is_ours(&a.method.algorithm)) {
                choose_main(alternatives);
            }
        }
        Case { family, model, property, tag, qualifier, formula, cpus, curves }
    }

    fn method(&self, row: &Record) -> Method {
        let store = row.store.clone().filter(|store| *store != self.usual_store);
        let versions = self.tool_versions.iter().filter(|(tool, _)| *tool == row.tool).count();
        let version = row.tool_version.clone().filter(|_| versions > 1);
        Method::new(row, store.or(version))
    }
}

/// Of one algorithm's curves, that on the compact store, since it is the default wherever it runs.
/// Failing that, the first: the method on the usual store has no variant, and sorts before others.
fn choose_main(alternatives: &mut [Curve]) {
    let compact = alternatives.iter().position(|c| c.method.is_compact() && c.was_tried());
    let main = compact.or(alternatives.iter().position(|c| !c.method.is_compact())).unwrap_or(0);
    for (index, curve) in alternatives.iter_mut().enumerate() {
        curve.is_main = index == main;
    }
}
