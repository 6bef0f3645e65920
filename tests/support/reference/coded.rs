//! "From depths to nodes" and "Payload": the bytes of a coded block.

use std::collections::{BTreeMap, VecDeque};

use super::Refusal::{self, Invalid};
use super::bits::Reader;
use super::require;
use super::tree::{Weights, build_tree, paths};

/// Nodes are kept in one list in the order of their strings, and a fork names its children by index.
enum Node {
    Fork { children: [usize; 2] },
    Group { width: u32, symbols: Vec<u8> },
}

/// The symbols of each group, by (row, width): the order in which groups take their slots.
fn cut_into_groups(counts: &Weights) -> BTreeMap<(u32, u32), Vec<u8>> {
    let mut symbols_by_depth = BTreeMap::<u32, Vec<u8>>::new();
    for (symbol, path) in paths(&build_tree(counts)) {
        symbols_by_depth.entry(path.len() as u32).or_default().push(symbol);
    }
    let mut groups = BTreeMap::new();
    for (depth, mut symbols) in symbols_by_depth {
        while !symbols.is_empty() {
            // A depth has room for at most 2^depth leaves, so the row is never negative.
            let width = symbols.len().ilog2();
            groups.insert((depth - width, width), symbols.drain(..1 << width).collect());
        }
    }
    groups
}

fn lay_out_nodes(counts: &Weights) -> Vec<Node> {
    let mut groups = cut_into_groups(counts).into_iter().peekable();
    let mut nodes = Vec::new();
    let mut row = 0;
    let mut slots = 1;
    while slots > 0 {
        let next_row_start = nodes.len() + slots;
        while let Some(((_, width), symbols)) = groups.next_if(|((its_row, _), _)| *its_row == row)
        {
            nodes.push(Node::Group { width, symbols });
        }
        let forks = next_row_start - nodes.len();
        for fork in 0..forks {
            let child_0 = next_row_start + 2 * fork;
            nodes.push(Node::Fork { children: [child_0, child_0 + 1] });
        }
        (row, slots) = (row + 1, 2 * forks);
    }
    nodes
}

fn weigh(nodes: &[Node], index: usize, counts: &Weights) -> u64 {
    match &nodes[index] {
        Node::Fork { children } => children.iter().map(|&child| weigh(nodes, child, counts)).sum(),
        Node::Group { symbols, .. } => symbols.iter().map(|symbol| counts[symbol]).sum(),
    }
}

pub fn read_coded_payload(body: &mut Reader, counts: &Weights) -> Result<Vec<u8>, Refusal> {
    let nodes = lay_out_nodes(counts);
    let mut strings = Vec::new();
    for index in 0..nodes.len() {
        strings.push(read_string(body, &nodes, index, counts)?);
    }
    (0..weigh(&nodes, 0, counts)).map(|_| next_coded_byte(&nodes, &mut strings)).collect()
}

/// One entry for each byte under the node: a child's number in a fork, an index in a group.
fn read_string(
    body: &mut Reader,
    nodes: &[Node],
    index: usize,
    counts: &Weights,
) -> Result<VecDeque<u8>, Refusal> {
    let bits_each = match nodes[index] {
        Node::Fork { .. } => 1,
        Node::Group { width, .. } => width,
    };
    let mut string = VecDeque::new();
    for _ in 0..weigh(nodes, index, counts) {
        string.push_back(body.number(bits_each)? as u8);
    }
    body.padding()?;
    if let Node::Fork { children } = nodes[index] {
        let ones = string.iter().filter(|&&bit| bit == 1).count() as u64;
        require(
            ones == weigh(nodes, children[1], counts),
            Invalid("a fork's ones differ from child 1's weight"),
        )?;
    }
    Ok(string)
}

fn next_coded_byte(nodes: &[Node], strings: &mut [VecDeque<u8>]) -> Result<u8, Refusal> {
    let mut index = 0;
    loop {
        // Cannot fail once every fork has the right number of ones.
        let entry = strings[index].pop_front().ok_or(Invalid("a string ends early"))?;
        match &nodes[index] {
            Node::Fork { children } => index = children[usize::from(entry)],
            Node::Group { symbols, .. } => return Ok(symbols[usize::from(entry)]),
        }
    }
}
