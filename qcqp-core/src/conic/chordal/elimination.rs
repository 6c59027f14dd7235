//! A chordal pattern that holds a given one, by eliminating a vertex of least degree each time.

/// A vertex, and the neighbours that it had left when it went. Together they are a clique.
pub struct Eliminated {
    pub vertex: usize,
    pub neighbours: Vec<usize>,
}

/// A set of vertices, a bit for each. A block is small enough for its pattern to be held so in full.
#[derive(Clone)]
struct Vertices(Vec<u64>);

impl Vertices {
    fn set(&mut self, vertex: usize, is_in: bool) {
        let (word, bit) = (&mut self.0[vertex / 64], 1 << (vertex % 64));
        *word = if is_in { *word | bit } else { *word & !bit };
    }

    fn len(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    fn contains(&self, vertex: usize) -> bool {
        self.0[vertex / 64] >> (vertex % 64) & 1 == 1
    }
}

/// The vertices in the order that they go.
pub fn eliminate(side: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<Eliminated> {
    let mut graph = vec![Vertices(vec![0; side.div_ceil(64)]); side];
    for (i, j) in edges.filter(|(i, j)| i != j) {
        graph[i].set(j, true);
        graph[j].set(i, true);
    }
    let mut degrees: Vec<_> = graph.iter().map(Vertices::len).collect();
    let (mut left, mut order): (Vec<_>, _) = ((0..side).collect(), Vec::with_capacity(side));
    while let Some(at) = (0..left.len()).min_by_key(|&at| degrees[left[at]]) {
        let vertex = left.remove(at);
        let joined = graph[vertex].clone();
        let neighbours: Vec<_> =
            left.iter().copied().filter(|&other| joined.contains(other)).collect();
        for &other in &neighbours {
            graph[other].0.iter_mut().zip(&joined.0).for_each(|(word, more)| *word |= more);
            [vertex, other].into_iter().for_each(|gone| graph[other].set(gone, false));
            degrees[other] = graph[other].len();
        }
        order.push(Eliminated { vertex, neighbours });
    }
    order
}
