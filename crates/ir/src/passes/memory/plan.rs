//! Covers the elements that some accesses touch with a few vectors of consecutive memory.
//!
//! One rule serves consecutive lanes, rows of a workgroup, and the components of an array of vectors: sort
//! the elements, cut them into chunks of equal length, and let permutes do the rest.

use super::shape::{SHORTEST_RUN, Shape};

/// More vectors than this cost more to permute than a gather does.
const MOST_VECTORS: usize = 4;

/// An element's place: so many bytes from the address of the first lane of a run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub lane: usize,
    pub offset: i64,
}

pub(super) struct Plan {
    /// Where each chunk starts. Laid end to end, the chunks fill whole vectors.
    pub chunks: Vec<Place>,
    /// The elements in a chunk.
    pub chunk_length: usize,
    /// For each access and lane in turn, the index of its element in the chunks.
    pub elements: Vec<usize>,
    /// The most bytes by which a chunk reaches beyond the last element that is accessed in it.
    pub overshoot: u64,
}

impl Plan {
    /// Plans accesses at `displacements` from an address of this shape. Writes must cover their chunks exactly.
    pub fn new(lanes: usize, shape: &Shape, displacements: &[i32], bytes: u8, writes: bool) -> Option<Plan> {
        let place = |lane: usize, displacement: i32| Place {
            lane: lane - lane % shape.run,
            offset: i64::from(shape.step(lane) as i32) + i64::from(displacement),
        };
        let places: Vec<Place> =
            displacements.iter().flat_map(|&d| (0..lanes).map(move |lane| place(lane, d))).collect();
        let shortest = if bytes == 4 { SHORTEST_RUN.max(lanes / 8) } else { lanes };
        let lengths = (shortest.ilog2()..=lanes.ilog2()).rev().map(|log| 1 << log);
        let plans = lengths.filter_map(|length| Plan::cover(&places, lanes, length, bytes.into()));
        let covered = |plan: &Plan| plan.chunks.len() * plan.chunk_length;
        // A chunk that overshoots fails its bounds check at the end of every array.
        plans
            .min_by_key(|plan| (covered(plan), plan.overshoot > 0))
            .filter(|plan| !writes || (covered(plan) == places.len() && plan.is_one_to_one()))
    }

    fn cover(places: &[Place], lanes: usize, chunk_length: usize, bytes: i64) -> Option<Plan> {
        let mut sorted: Vec<usize> = (0..places.len()).collect();
        sorted.sort_by_key(|&index| places[index]);
        let mut plan = Plan { chunks: Vec::new(), chunk_length, elements: vec![0; places.len()], overshoot: 0 };
        let mut used = Vec::new();
        for index in sorted {
            let place = places[index];
            let within = |chunk: &Place| {
                let distance = place.offset - chunk.offset;
                let element = (distance / bytes) as usize;
                (chunk.lane == place.lane && distance % bytes == 0 && element < chunk_length).then_some(element)
            };
            let element = plan.chunks.last().and_then(within).unwrap_or_else(|| {
                plan.chunks.push(place);
                0
            });
            plan.elements[index] = (plan.chunks.len() - 1) * chunk_length + element;
            used.truncate(plan.chunks.len() - 1);
            used.push(element + 1);
        }
        plan.overshoot = (chunk_length - used.into_iter().min()?) as u64 * bytes as u64;
        let whole_vectors = plan.chunks.len().next_multiple_of(lanes / chunk_length);
        plan.chunks.resize(whole_vectors, *plan.chunks.last()?);
        (whole_vectors * chunk_length <= MOST_VECTORS * lanes).then_some(plan)
    }

    fn is_one_to_one(&self) -> bool {
        let mut seen = vec![false; self.chunks.len() * self.chunk_length];
        self.elements.iter().all(|&element| !std::mem::replace(&mut seen[element], true))
    }

    /// For each run of lanes: the first place that its chunks touch, and how many bytes they span.
    pub fn spans(&self, bytes: u8) -> impl Iterator<Item = (Place, i64)> {
        let chunk_size = self.chunk_length as i64 * i64::from(bytes);
        (self.chunks.chunk_by(|a, b| a.lane == b.lane))
            .map(move |run| (run[0], run[run.len() - 1].offset + chunk_size - run[0].offset))
    }
}
