//! Parsers for the flag values that several commands share.

use std::num::NonZeroUsize;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::checker::fairness::FairnessChoice;
use crate::engine::{Algorithm, StoreKind};
use crate::machine::MAX_WORKERS;
use crate::space::Fairness;

pub fn algorithm() -> impl TypedValueParser<Value = Algorithm> {
    one_of(Algorithm::ALL, Algorithm::name)
}

pub fn fairness() -> impl TypedValueParser<Value = Fairness> {
    one_of(Fairness::ALL, Fairness::name)
}

/// A strength, or `none`.
pub fn fairness_choice() -> impl TypedValueParser<Value = FairnessChoice> {
    one_of([Some(Fairness::Weak), Some(Fairness::Strong), None], |it| {
        it.map_or("none", Fairness::name)
    })
    .map(|added| FairnessChoice { added, drops_declared: added.is_none() })
}

pub fn store() -> impl TypedValueParser<Value = StoreKind> {
    one_of(StoreKind::ALL, StoreKind::name)
}

pub fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    all: [T; N],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.map(name)).try_map(move |text| {
        all.into_iter().find(|&value| name(value) == text).ok_or("unknown name")
    })
}

pub fn workers(text: &str) -> Result<usize, String> {
    match text.trim().parse() {
        Ok(count @ 1..=MAX_WORKERS) => Ok(count),
        _ => Err(format!("expected a number of workers from 1 to {MAX_WORKERS}")),
    }
}

pub fn positive(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "expected a whole number, 1 or more")
}

/// A number of bytes such as `2G` or `512M`, in powers of 1024.
pub fn memory(text: &str) -> Result<u64, String> {
    match parse_size::Config::new().with_binary().parse_size(text) {
        Ok(bytes @ 1..) => Ok(bytes),
        _ => Err("expected a positive size such as 512M or 2G".to_owned()),
    }
}

/// A duration such as `90s` or `1h30m`. A bare number counts seconds.
pub fn time(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|s| Duration::try_from_secs_f64(s).ok());
    seconds
        .or_else(|| humantime::parse_duration(text).ok())
        .filter(|duration| !duration.is_zero())
        .ok_or_else(|| "expected a positive duration such as 90s, 10m or 1h30m".to_owned())
}
