//! The results file, as written, torn, and saved again by spreadsheets.

use std::fs;

use dvecheck::internals::bench::record::{
    self, Appender, Experiment, Record, Scale, Status, Tool, Verdict,
};

use crate::support::{Lab, in_checkout};

/// A sample with made-up figures. Users keep such files, so never edit it: a later format
/// gets a sample of its own.
const FORMAT_1: &str = include_str!("format-1.csv");

fn read(contents: impl AsRef<[u8]>) -> Result<Vec<Record>, String> {
    let lab = Lab::new();
    let file = record::read_file(&lab.write("old.csv", contents));
    file.map(|file| file.records).map_err(|error| error.to_string())
}

/// The sample with `edit` applied to the cells of each line, the header first.
fn resaved(separator: u8, edit: impl Fn(usize, &mut Vec<String>)) -> String {
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(FORMAT_1.as_bytes());
    let mut writer = csv::WriterBuilder::new()
        .delimiter(separator)
        .terminator(csv::Terminator::CRLF)
        .from_writer(Vec::new());
    for (line, row) in reader.records().enumerate() {
        let mut cells = row.unwrap().iter().map(str::to_owned).collect();
        edit(line, &mut cells);
        writer.write_record(cells).unwrap();
    }
    String::from_utf8(writer.into_inner().unwrap()).unwrap()
}

fn position(column: &str) -> usize {
    FORMAT_1.lines().next().unwrap().split(',').position(|name| name == column).unwrap()
}

#[test]
fn format_1_reads_for_good() {
    let rows = read(FORMAT_1).unwrap();
    let [ours, stopped, peer, missing] = &rows[..] else { panic!("{} rows", rows.len()) };

    assert_eq!((ours.experiment, ours.scale), (Experiment::Sweep, Some(Scale::Quick)));
    assert_eq!((ours.model.as_str(), ours.property), ("anderson-5", 1));
    assert_eq!(ours.formula, "-cs_0 ==> cs_0");
    assert_eq!((ours.cores, ours.cpus, ours.oversubscribed), (3, 2, true));
    assert_eq!((ours.status, ours.verdict), (Status::Ok, Some(Verdict::Violated)));
    assert_eq!((ours.size(), &ours.transitions), (Some(689_901), &Some(2_784_245.into())));
    assert_eq!((ours.seconds, ours.peak_bytes), (Some(0.125), Some(40_000_000)));
    assert_eq!((ours.forward_seconds, ours.backward_seconds), (Some(0.075), Some(0.04)));
    assert_eq!(ours.worker_states, [230_000, 229_901, 230_000]);
    assert_eq!(ours.backward_busy_seconds, [0.02, 0.03, 0.025]);

    assert_eq!((stopped.model.as_str(), stopped.scale), ("café, \"mine\"", None));
    assert_eq!((stopped.status, stopped.verdict), (Status::OutOfMemory, None));
    assert!(stopped.high_steal && !stopped.comparable);

    assert_eq!((peer.tool, peer.algorithm.as_str(), &peer.store), (Tool::Divine, "owcty", &None));
    assert_eq!((peer.peer_compile_seconds, peer.peer_table_log2), (Some(1.5), Some(21)));
    assert_eq!(
        (missing.tool, missing.status, missing.seconds),
        (Tool::Ltsmin, Status::Missing, None)
    );
}

#[test]
fn what_is_written_is_read_back_and_no_cell_is_a_spreadsheet_formula() {
    let lab = Lab::new();
    let mut rows = read(FORMAT_1).unwrap();
    for model in ["=1+1", "'quoted", "@home", "+", "a;b"] {
        rows.push(Record { model: model.to_owned(), ..rows[0].clone() });
    }
    let mut file = Appender::create(&lab.path("new.csv")).unwrap();
    rows.iter().for_each(|row| file.append(row).unwrap());

    assert_eq!(record::read_file(file.path()).unwrap().records, rows);
    for row in csv::Reader::from_path(file.path()).unwrap().records() {
        assert!(!row.unwrap().iter().any(|cell| cell.starts_with(['=', '+', '-', '@'])));
    }
}

#[test]
fn a_file_saved_by_a_spreadsheet_reads_the_same() {
    let european = resaved(b';', |line, cells| {
        for cell in cells.iter_mut().filter(|cell| cell.parse::<f64>().is_ok()) {
            *cell = cell.parse::<f64>().unwrap().to_string().replace('.', ",");
        }
        cells.reverse();
        cells.insert(3, if line == 0 { "my notes" } else { "fine" }.to_owned());
    });
    let tabs = resaved(b'\t', |_, _| {});
    let utf_16 = format!("\u{feff}{tabs}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let variants: [Vec<u8>; _] = [
        format!("\u{feff}{european};;;\r\n").into(),
        format!("sep=;\r\n{european}").into(),
        encoding_rs::WINDOWS_1252.encode(&european).0.into(),
        utf_16,
        FORMAT_1.replace('\n', "\r").into(),
        FORMAT_1.trim_end().into(),
    ];
    for (number, variant) in variants.into_iter().enumerate() {
        assert_eq!(read(variant), read(FORMAT_1), "variant {number}");
    }
}

#[test]
fn a_file_saved_by_pandas_or_r_reads_the_same() {
    let index = |line: usize| if line == 0 { String::new() } else { line.to_string() };
    let pandas = resaved(b',', |line, cells| {
        cells.iter_mut().filter(|cell| cell.parse::<u64>().is_ok()).for_each(|cell| *cell += ".0");
        cells.insert(0, index(line));
    });
    let r = |has_heading: bool| {
        let text = resaved(b'\t', |line, cells| {
            for cell in cells.iter_mut() {
                *cell = match cell.as_str() {
                    "" => "NA".to_owned(),
                    "40000000" => "4e+07".to_owned(),
                    other => other.to_owned(),
                };
            }
            cells.insert(0, index(line));
        });
        let quoted = text.replace("\tsweep\t", "\t\"sweep\"\t").replace("\tformat", "\t\"format\"");
        quoted[usize::from(!has_heading)..].to_owned()
    };
    for variant in [pandas, r(true), r(false)] {
        assert_eq!(read(&variant), read(FORMAT_1), "{variant}");
    }
}

#[test]
fn a_damaged_cell_is_refused_with_its_line_and_cause() {
    let cases = [
        ("transitions", "2.78E+06", "a spreadsheet has rounded it"),
        ("transitions", "2.78e+06", "a spreadsheet has rounded it"),
        ("states", "3.18180300657286e+32", "a spreadsheet has rounded it"),
        ("states", "689,901", "in digits alone"),
        ("states", "689,000", "in digits alone"),
        ("states", "689901.5", "in digits alone"),
        ("cores", "NA", "in digits alone"),
        ("formula", "#NAME?", "a spreadsheet has replaced it"),
        ("seconds", "NaN", "a number of seconds"),
        ("status", "fine", "one of ok, wrong"),
        ("format", "3", "use a newer dvecheck"),
    ];
    for (column, text, cause) in cases {
        let damaged = resaved(b',', |line, cells| {
            if line == 1 {
                cells[position(column)] = text.to_owned();
            }
        });
        let error = read(damaged).unwrap_err();
        assert!(error.contains("old.csv:2: ") && error.contains(cause), "{error}");
    }
}

#[test]
fn only_an_optional_column_may_be_left_out() {
    let without = |column| read(resaved(b',', |_, cells| drop(cells.remove(position(column)))));
    assert_eq!(without("lookups").unwrap()[0].lookups, None);
    assert!(without("cores").unwrap_err().contains("the column `cores` is missing"));
}

#[test]
fn a_row_cut_at_any_byte_is_left_out_and_then_replaced() {
    let (lab, rows) = (Lab::new(), read(FORMAT_1).unwrap());
    let path = lab.path("whole.csv");
    let mut file = Appender::create(&path).unwrap();
    file.append(&rows[0]).unwrap();
    let first_end = fs::read(&path).unwrap().len();
    file.append(&rows[1]).unwrap();
    let whole = fs::read(&path).unwrap();

    for cut in first_end + 1..whole.len() - 1 {
        let torn = record::read_file(&lab.write("torn.csv", &whole[..cut])).unwrap();
        assert_eq!((&torn.records[..], torn.torn_line), (&rows[..1], Some(3)), "cut at {cut}");
    }
    Appender::reopen(&lab.path("torn.csv")).unwrap().unwrap().append(&rows[1]).unwrap();
    assert_eq!(fs::read(lab.path("torn.csv")).unwrap(), whole);
}

#[test]
fn a_file_has_one_writer_and_is_never_started_twice() {
    let lab = Lab::new();
    let first = Appender::create(&lab.path("a.csv")).unwrap();
    assert!(Appender::create(first.path()).is_err());
    assert!(Appender::reopen(first.path()).is_err());
}

#[test]
fn merging_counts_a_copy_once_and_leaves_subfolders_apart() {
    let lab = Lab::new();
    lab.write("results/a.csv", FORMAT_1);
    lab.write("results/a (copy).csv", resaved(b';', |_, _| {}));
    lab.write("results/reference/b.csv", FORMAT_1.replace("anderson", "other"));
    assert_eq!(record::read_folder(&lab.path("results")).unwrap().records, read(FORMAT_1).unwrap());
}

#[test]
fn a_copy_without_the_models_digest_counts_once() {
    let lab = Lab::new();
    lab.write(
        "results/a.csv",
        resaved(b',', |_, cells| drop(cells.remove(position("model_digest")))),
    );
    lab.write("results/b.csv", FORMAT_1);
    assert_eq!(record::read_folder(&lab.path("results")).unwrap().records, read(FORMAT_1).unwrap());
}

#[test]
fn a_copy_with_rounded_times_counts_once_and_a_repeat_twice() {
    let original = read(FORMAT_1).unwrap();
    let rounded = |respell: fn(&str) -> String| {
        resaved(b',', |line, cells| {
            for cell in cells.iter_mut().filter(|cell| cell.contains('.')) {
                *cell = cell.parse().map_or(cell.clone(), |seconds: f64| format!("{seconds:.1}"));
            }
            if line > 0 {
                cells[position("time")] = respell(&cells[position("time")]);
            }
        })
    };
    let merged = |name, copy| {
        let lab = Lab::new();
        lab.write("results/b.csv", FORMAT_1);
        lab.write(name, copy);
        record::read_folder(&lab.path("results")).unwrap().records
    };
    let spellings: [fn(&str) -> String; _] = [
        str::to_owned,
        |time| time.replace('T', " ").replace('Z', "000+00:00"),
        |time| format!("{}Z", &time[..19]),
        |_| "14/03/2026 09:15".to_owned(),
    ];
    for respell in spellings {
        assert_eq!(merged("results/c.csv", rounded(respell)), original);
        let copy_first = merged("results/a.csv", rounded(respell));
        assert_eq!((copy_first.len(), &copy_first[0]), (original.len(), &original[0]));
    }
    let repeat = rounded(|time| format!("2099{}", &time[4..]));
    assert_eq!(merged("results/c.csv", repeat).len(), 2 * original.len());
}

#[test]
fn every_column_is_documented() {
    let page = fs::read_to_string(in_checkout("docs/results-format.md")).unwrap();
    for column in Record::COLUMNS {
        assert!(page.contains(&format!("`{column}`")), "{column}");
    }
}
