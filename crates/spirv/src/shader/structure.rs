//! Turns a function's control-flow graph into a flat list of steps over nested regions.
//!
//! The method is that of Ramsey's "Beyond Relooper". A block with one way in is placed where it is
//! branched to. Any other follows a region that its immediate dominator opens, and is reached by
//! leaving that region. Declared merge and continue blocks count as successors of their header and
//! always get a region, so lanes reconverge exactly where the module says. Any reducible graph is
//! accepted, and nothing here recurses.

use std::ops::Range;

use rspirv::spirv::Op;

use super::graph::{Block, Graph};
use crate::Result;
use crate::error::invalid;
use crate::module::instruction::Id;

/// One step of a function. Steps that open a region are closed by a matching `End`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// Instructions without control flow, though calls are among them.
    Run(Range<usize>),
    /// Makes the variable for the phi at that instruction index.
    Declare(usize),
    /// Gives the phi at that instruction index the value for the edge being taken.
    Move { phi: usize, value: Id },
    /// Opens a region that `Jump` can leave.
    Block,
    /// Opens a region that repeats when its end is reached.
    Loop,
    /// Opens a region for the lanes that pass a test by the branch at that instruction index.
    /// Its end is reached only by killed lanes, and only if `rejoins`.
    If { branch: usize, test: Test, rejoins: bool },
    /// Closes the innermost region.
    End,
    /// Leaves the region that the `Block` step of that index opened.
    Jump(usize),
    /// The instruction at that index ends the function or the invocation.
    Exit(usize),
    /// A region turned out not to be needed.
    Nothing,
}

/// Which lanes enter a `Step::If`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    /// Those whose condition has this value.
    Is(bool),
    /// Those whose selector is one of these.
    Among(Vec<u64>),
}

/// The steps of a function, and how deeply their regions nest.
pub(crate) fn structure(graph: &Graph) -> Result<(Vec<Step>, usize)> {
    let mut structurer = Structurer {
        graph,
        steps: Vec::new(),
        tasks: vec![Task::Place(0)],
        regions: Vec::new(),
        exits: vec![[None; 2]; graph.blocks.len()],
        depth: 0,
        falls_through: false,
    };
    while let Some(task) = structurer.tasks.pop() {
        structurer.perform(task)?;
    }
    Ok((structurer.steps, structurer.depth))
}

/// Whether a branch goes to the start of a block from before it, or back to a loop's header.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Forward,
    Back,
}

enum Task {
    Place(usize),
    Branch { from: usize, to: usize },
    BranchIf { from: usize, to: usize, test: Test },
    Close,
}

struct Region {
    /// The index of the step that opened it.
    step: usize,
    /// The branch that leaving this region stands for.
    exit: Option<(usize, Direction)>,
    jumps: usize,
}

struct Structurer<'a> {
    graph: &'a Graph<'a>,
    steps: Vec<Step>,
    /// What is left to do, the next task last.
    tasks: Vec<Task>,
    regions: Vec<Region>,
    /// By block and direction, the open region that such a branch leaves.
    exits: Vec<[Option<usize>; 2]>,
    depth: usize,
    /// Whether lanes can get past the last step.
    falls_through: bool,
}

impl Structurer<'_> {
    fn perform(&mut self, task: Task) -> Result<()> {
        match task {
            Task::Place(block) => self.place(block)?,
            Task::Branch { from, to } => self.branch(from, to)?,
            Task::BranchIf { from, to, test } => {
                let branch = self.graph.blocks[from].terminator;
                self.open(Step::If { branch, test, rejoins: false }, None);
                self.tasks.push(Task::Branch { from, to });
            }
            Task::Close => self.close(),
        }
        Ok(())
    }

    fn open(&mut self, step: Step, exit: Option<(usize, Direction)>) {
        if let Some((block, direction)) = exit {
            self.exits[block][direction as usize] = Some(self.regions.len());
        }
        self.regions.push(Region { step: self.steps.len(), exit, jumps: 0 });
        self.depth = self.depth.max(self.regions.len());
        self.steps.push(step);
        self.tasks.push(Task::Close);
    }

    fn close(&mut self) {
        let Some(Region { step, exit, mut jumps }) = self.regions.pop() else { return };
        let reached = jumps > 0;
        if self.steps.last() == Some(&Step::Jump(step)) {
            self.steps.pop();
            self.falls_through = true;
            jumps -= 1;
        }
        let needed = match &mut self.steps[step] {
            Step::If { rejoins, .. } => {
                *rejoins = std::mem::replace(&mut self.falls_through, true);
                true
            }
            Step::Loop => std::mem::take(&mut self.falls_through),
            _ => jumps > 0,
        };
        if needed {
            self.steps.push(Step::End);
        } else {
            self.steps[step] = Step::Nothing;
        }
        if let Some((block, direction)) = exit {
            self.exits[block][direction as usize] = None;
            self.falls_through |= reached;
            if reached && direction == Direction::Forward {
                self.tasks.push(Task::Place(block));
            }
        }
    }

    fn place(&mut self, index: usize) -> Result<()> {
        let block = &self.graph.blocks[index];
        // The latest follower gets the outermost region. A loop's merge block lies outside it.
        let inside = block.followers.partition_point(|&f| block.merge.is_none_or(|merge| f < merge));
        let (inside, outside) = block.followers.split_at(inside);
        self.open_followers(outside);
        if block.is_loop {
            self.open(Step::Loop, None);
            self.open(Step::Block, Some((index, Direction::Back)));
        }
        self.open_followers(inside);
        self.steps.push(Step::Run(block.body.clone()));
        self.terminate(index, block)
    }

    fn open_followers(&mut self, followers: &[usize]) {
        for &follower in followers.iter().rev() {
            self.steps.extend(self.graph.phis(follower).map(Step::Declare));
            self.open(Step::Block, Some((follower, Direction::Forward)));
        }
    }

    fn terminate(&mut self, from: usize, block: &Block) -> Result<()> {
        match (self.graph.terminator(block).op, &block.successors[..]) {
            (op, []) => {
                self.steps.push(Step::Exit(block.terminator));
                self.falls_through = is_kill(op);
            }
            (_, &[to]) => self.tasks.push(Task::Branch { from, to }),
            (Op::BranchConditional, &[yes, no]) => {
                let tested = self.eagerness(from, yes) >= self.eagerness(from, no);
                let (to, otherwise) = if tested { (yes, no) } else { (no, yes) };
                self.tasks.push(Task::Branch { from, to: otherwise });
                self.tasks.push(Task::BranchIf { from, to, test: Test::Is(tested) });
            }
            (_, &[default, ..]) => {
                self.tasks.push(Task::Branch { from, to: default });
                for (to, values) in self.graph.cases(block)?.into_iter().rev() {
                    self.tasks.push(Task::BranchIf { from, to, test: Test::Among(values) });
                }
            }
        }
        Ok(())
    }

    /// Of two edges, the more eager one goes inside the `If` and the other after it. So killed
    /// lanes can go on along the other edge, a break or continue is a jump under a condition, and
    /// a back edge comes last.
    fn eagerness(&self, from: usize, to: usize) -> u8 {
        let (source, target) = (&self.graph.blocks[from], &self.graph.blocks[to]);
        if to <= from {
            0
        } else if !target.is_follower {
            if is_kill(self.graph.terminator(target).op) { 4 } else { 2 }
        } else if source.merge == Some(to) && !source.is_loop {
            1
        } else {
            3
        }
    }

    fn branch(&mut self, from: usize, to: usize) -> Result<()> {
        let graph = self.graph;
        let moves = graph.moves(from, to).map(|(phi, value)| Step::Move { phi, value });
        let direction = if to <= from { Direction::Back } else { Direction::Forward };
        if let Some(region) = self.exits[to][direction as usize] {
            self.regions[region].jumps += 1;
            self.steps.extend(moves.chain([Step::Jump(self.regions[region].step)]));
            self.falls_through = false;
        } else if direction == Direction::Forward && !graph.blocks[to].is_follower {
            self.steps.extend(graph.phis(to).map(Step::Declare).chain(moves));
            self.tasks.push(Task::Place(to));
        } else {
            let error = invalid!("the branch to %{} is not structured", graph.blocks[to].label);
            return Err(error.at(graph.terminator(&graph.blocks[from]).position()));
        }
        Ok(())
    }
}

pub(crate) fn is_kill(op: Op) -> bool {
    matches!(op, Op::Kill | Op::TerminateInvocation)
}
