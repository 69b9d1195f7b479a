//! Classifying the graph's branchings by the order and by depth, and going through those that allow
//! it. What is left are crossings that nothing decides.

mod arrays;
mod bubbles;
mod crossings;
mod haplotypes;
mod strays;
mod tangles;
mod tips;

use super::evidence::Evidence;
use super::graph::Graph;

/// Tells whether it changed the graph.
type Step = fn(&mut Graph<'_>, &Evidence<'_>) -> bool;

/// The surest first. After any change the list starts again, so a bolder step sees only the
/// branchings that the surer ones cannot settle.
const STEPS: &[Step] = &[
    strays::cut_transitive,
    tips::clip,
    tips::remove_mirrored,
    bubbles::pop,
    strays::cut_strays,
    strays::remove_chimeras,
    strays::cut_distant,
    bubbles::pop_either,
    strays::cut_outdone,
    tangles::pass_through,
    crossings::lay_out_copies,
    crossings::keep_to_the_deeper,
];

pub(super) fn simplify(graph: &mut Graph<'_>, evidence: &Evidence<'_>) {
    let mut haplotypes = haplotypes::Haplotypes::default();
    let is_on = |at: &(usize, &Step)| !super::knob(&format!("S{}", at.0));
    while STEPS.iter().enumerate().filter(is_on).any(|(_, step)| step(graph, evidence)) || (!super::knob("NOPURGE") && haplotypes.purge(graph, evidence)) {
        graph.merge();
    }
    if arrays::split_collapsed(graph, evidence) && tangles::pass_through(graph, evidence) {
        graph.merge();
    }
}
