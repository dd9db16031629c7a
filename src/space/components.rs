//! Strongly connected components (Tarjan, 1972), with no recursion.

/// For each of `count` vertices, the number of its component. No edge leads to a higher number.
pub fn components<I: Iterator<Item = usize>>(
    count: usize,
    successors: impl Fn(usize) -> I,
) -> Vec<usize> {
    const NONE: usize = usize::MAX;
    // `low` is the lowest position in `open` that a vertex is known to reach.
    let (mut component, mut low) = (vec![NONE; count], vec![NONE; count]);
    let (mut open, mut calls, mut closed) = (Vec::new(), Vec::new(), 0);
    for root in 0..count {
        let mut entering = (low[root] == NONE).then_some(root);
        loop {
            if let Some(vertex) = entering.take() {
                low[vertex] = open.len();
                calls.push((vertex, open.len(), successors(vertex).peekable()));
                open.push(vertex);
            }
            let Some((vertex, position, untried)) = calls.last_mut() else { break };
            match untried.peek().copied() {
                Some(next) if low[next] == NONE => entering = Some(next),
                Some(next) => {
                    if component[next] == NONE {
                        low[*vertex] = low[*vertex].min(low[next]);
                    }
                    untried.next();
                }
                None => {
                    if low[*vertex] == *position {
                        open.drain(*position..).for_each(|member| component[member] = closed);
                        closed += 1;
                    }
                    calls.pop();
                }
            }
        }
    }
    component
}
