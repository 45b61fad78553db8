//! The two graph algorithms that the analyses share. Nodes are indices.

use std::ops::BitOr;

/// Carries flags along `(from, to)` edges until nothing changes. `passed` gives the flags that leave a node.
pub(super) fn spread<F>(flags: &mut [F], mut edges: Vec<(usize, usize)>, passed: impl Fn(usize, F) -> F)
where
    F: Copy + PartialEq + BitOr<Output = F>,
{
    edges.sort_unstable();
    edges.dedup();
    // A node is pending again only when it gains a flag, so each edge is followed just a few times.
    let mut pending: Vec<usize> = edges.chunk_by(|a, b| a.0 == b.0).map(|out| out[0].0).collect();
    while let Some(node) = pending.pop() {
        let first = edges.partition_point(|&(from, _)| from < node);
        for &(_, to) in edges[first..].iter().take_while(|&&(from, _)| from == node) {
            let joined = flags[to] | passed(node, flags[node]);
            if joined != flags[to] {
                flags[to] = joined;
                pending.push(to);
            }
        }
    }
}

/// For each node, the least node that edges connect it to, whichever way they point.
pub(super) fn components(count: usize, edges: &[(usize, usize)]) -> Vec<usize> {
    fn root(parents: &mut [usize], mut node: usize) -> usize {
        while parents[node] != node {
            parents[node] = parents[parents[node]];
            node = parents[node];
        }
        node
    }
    let mut parents: Vec<usize> = (0..count).collect();
    for &(a, b) in edges {
        let (a, b) = (root(&mut parents, a), root(&mut parents, b));
        parents[a.max(b)] = a.min(b);
    }
    for node in 0..count {
        parents[node] = parents[parents[node]];
    }
    parents
}
