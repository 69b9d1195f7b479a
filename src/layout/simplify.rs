//! Deciding the graph's junctions from the evidence. What is left are crossings that nothing decides.

mod bubbles;
mod crossings;
mod haplotypes;
mod room;
mod strays;
mod tangles;
#[cfg(test)]
mod tests;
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
    strays::cut_distant,
    bubbles::pop_either,
    strays::cut_outdone,
    tangles::pass_through,
    crossings::lay_out_copies,
    crossings::keep_to_the_deeper,
    haplotypes::purge,
];

pub(super) fn simplify(graph: &mut Graph<'_>, evidence: &Evidence<'_>) {
    while STEPS.iter().any(|step| step(graph, evidence)) {
        graph.merge();
    }
    strays::cut_jumps(graph);
    graph.merge();
    graph.restore_passages();
}
