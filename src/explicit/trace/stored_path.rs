//! From the names of stored states to a path.

use crate::engine::Path;
use crate::explicit::search::{CALLER, Search};
use crate::explicit::store::StateId;
use crate::machine::Stop;

/// The path through some states, each of which has a name on the rank that owns it. `read` gives
/// the states that have some names.
pub fn path_of<N>(
    search: &Search<'_>,
    names: impl ExactSizeIterator<Item = Option<N>>,
    mut read: impl FnMut(&[N], &mut Vec<u64>),
) -> Result<Path, Stop> {
    let len = names.len();
    search.team.monitor().admit(len * (40 + 8 * search.width))?;
    let (mut states, mut names) = (Vec::new(), names.enumerate());
    Stop::on_refusal(|| states.try_reserve_exact(len))?;
    states.resize(len, Box::default());
    for _ in 0..len.div_ceil(search.window()) {
        search.team.check()?;
        let window = names.by_ref().take(search.window());
        let (positions, own): (Vec<usize>, Vec<N>) =
            window.filter_map(|(position, name)| Some((position, name?))).unzip();
        let mut words = Vec::new();
        read(&own, &mut words);
        for (positions, words) in search.ranks().gather((positions, words))? {
            for (position, state) in positions.into_iter().zip(words.chunks_exact(search.width)) {
                states[position] = state.into();
            }
        }
    }
    Ok(Path::through(states))
}

pub fn to_path(search: &Search<'_>, ids: &[StateId]) -> Result<Path, Stop> {
    let (mut client, own) =
        (search.store.client(CALLER), |&id: &StateId| id.is_some().then_some(id));
    path_of(search, ids.iter().map(own), |ids, words| client.read(ids, words))
}
